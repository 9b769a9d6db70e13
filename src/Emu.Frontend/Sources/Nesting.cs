using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>The rewrites recurse as deep as a source nests, and take time with the square of that.</summary>
internal static class Nesting
{
    public const int Deepest = 4000;

    public static Code Check(Code code)
    {
        int depth = 0;
        foreach (var token in code)
        {
            depth += token.Opens || token.Text is "begin" or "case" or "casez" or "casex" ? 1 : 0;
            depth -= depth > 0 && (token.Closes || token.Text is "end" or "endcase") ? 1 : 0;
            if (depth > Deepest)
            {
                throw Refuse(token);
            }
        }

        return code;
    }

    public static RefusalException Refuse(Token at) =>
        new(SourceDiagnostics.Malformed($"brackets or statements nest more than {Deepest:N0} deep", new Place(at.Span)));
}
