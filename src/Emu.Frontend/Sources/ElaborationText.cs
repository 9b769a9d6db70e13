using System.Text;
using Emu.Netlists;

namespace Emu.Frontend.Sources;

/// <summary>The one ASCII file that Yosys reads, and the user's line behind each of its lines. No path of the user's reaches Yosys.</summary>
internal sealed class ElaborationText
{
    public const string FileName = "design.sv";

    private readonly List<SourceSpan> lines = [default];

    public ElaborationText(IReadOnlyList<Code> units)
    {
        Units = units;
        var text = new StringBuilder();
        bool mustPart = false;
        foreach (var token in units.SelectMany(unit => unit).Where(token => !Timescale.IsDirective(token)))
        {
            if (token.Span != lines[^1] && (token.Spaces > 0 || mustPart))
            {
                text.Append('\n');
                lines.Add(token.Span);
            }
            else if (token.Spaces > 0 || mustPart)
            {
                text.Append(' ');
            }

            text.Append(token.Kind == TokenKind.String ? StringLiteral.Of(StringLiteral.ValueOf(token.Text)) : token.Text);
            mustPart = token.Text[0] is '\\' or '`';
        }

        Bytes = Encoding.Latin1.GetBytes(text.Append('\n').ToString());
    }

    /// <summary>The rewritten units that the file is made of.</summary>
    public IReadOnlyList<Code> Units { get; }

    public byte[] Bytes { get; }

    public SourceSpan Locate(SourceSpan inText) => inText.Line > 0 ? lines[Math.Min(inText.Line, lines.Count) - 1] : default;
}
