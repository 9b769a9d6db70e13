using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Yosys;

/// <summary>slang's errors, on the user's lines. Its warnings are lint, which Emu leaves to linters.</summary>
internal sealed partial class SlangMessages
{
    private readonly List<(string Text, List<Place> Places)> errors = [];
    private readonly ElaborationText source;

    private SlangMessages(ElaborationText source) => this.source = source;

    /// <summary>Whether the failure may be due to keeping modules apart, which slang cannot always do.</summary>
    public bool MayPassFlat => errors.Count == 0 || errors.Exists(error => error.Text.Contains("module boundary", StringComparison.Ordinal));

    /// <summary>Reads the file of <c>--diag-json</c>, which is missing or cut short if Yosys crashed.</summary>
    public static SlangMessages Read(string path, ElaborationText source)
    {
        var messages = new SlangMessages(source);
        try
        {
            using var document = JsonDocument.Parse(SourceText.ToUnicode(SourceText.Decode(File.ReadAllBytes(path))));
            bool afterError = false;
            foreach (var message in document.RootElement.EnumerateArray())
            {
                afterError = messages.Add(message, afterError);
            }
        }
        catch (Exception cause) when (cause is FileNotFoundException or JsonException)
        {
            messages.errors.Clear();
        }

        return messages;
    }

    /// <summary>Where the front end meets what it has not implemented, it stops with words on standard error instead.</summary>
    public List<Diagnostic> Errors(string standardError)
    {
        if (errors.Count == 0 && Unimplemented().Match(standardError) is { Success: true } stop)
        {
            return [SourceDiagnostics.NotSynthesisable("this construct is not supported", new Place(Locate(stop.Groups[1].Value)))];
        }

        // Errors about Emu's own additions only follow from the user's.
        var shown = errors.FindAll(error => !error.Text.Contains(Grammar.Private, StringComparison.Ordinal));
        return [.. (shown.Count > 0 ? shown : errors).Select(error => Translate(error.Text, error.Places)).DistinctBy(diagnostic => diagnostic.ToString())];
    }

    private static Diagnostic Translate(string text, List<Place> places)
    {
        var span = places[0].Span;
        string quoted = Quoted().Match(text).Groups[1].Value;
        return text switch
        {
            _ when text.StartsWith("unknown module", StringComparison.Ordinal) => SourceDiagnostics.UnknownModule(quoted, span),
            _ when Timing().IsMatch(text) => SourceDiagnostics.Timed(span),
            _ when quoted.StartsWith('$') && SystemTasks.IsFileFunction(quoted) => SystemTasks.FileAccess(new Token(TokenKind.System, quoted, span, 0)),
            _ when quoted is "$value$plusargs" or "$test$plusargs" => SourceDiagnostics.Unsupported(
                $"{quoted} outside an initial block",
                "call it in an initial block, and keep the result in a variable",
                span),
            _ when quoted is "$sformatf" or "$sformat" or "$swrite" => SourceDiagnostics.Unsupported(
                "making a string outside an initial block",
                "print the parts with $write",
                span),
            _ when quoted == "$timeformat" => SourceDiagnostics.Unsupported(quoted, "print $time with %0d, or hide the call with `ifndef EMU", span),
            _ when Unsupported().IsMatch(text) => SourceDiagnostics.NotSynthesisable(Advice().Replace(text, ""), places),
            _ => SourceDiagnostics.Malformed(text, places),
        };
    }

    [GeneratedRegex(@"(design\.sv:[0-9]+)")]
    private static partial Regex Unimplemented();

    [GeneratedRegex("'([^']*)'")]
    private static partial Regex Quoted();

    [GeneratedRegex("unsynthesizable timing|wait statement")]
    private static partial Regex Timing();

    [GeneratedRegex("unsupported|not supported|unsynthesizable|synthesi[sz]|unroll|design initialization|unknown system name")]
    private static partial Regex Unsupported();

    /// <summary>Names an option of slang's, which the user cannot give.</summary>
    [GeneratedRegex(@" (\(ignore.*|\(override.*|\[--.*)|, set '--.*")]
    private static partial Regex Advice();

    [GeneratedRegex(@":([0-9]+)")]
    private static partial Regex Line();

    /// <summary>Whether a note that follows belongs to an error.</summary>
    private bool Add(JsonElement message, bool afterError)
    {
        string text = message.GetProperty("message").GetString() ?? "";
        var span = Locate(message.TryGetProperty("location", out var location) ? location.GetString() ?? "" : "");
        switch (message.GetProperty("severity").GetString())
        {
            case "error":
            case "fatal error" when !text.StartsWith("too many errors", StringComparison.Ordinal):
                errors.Add((text, [new Place(span)]));
                return true;
            case "note" when afterError:
                if (span.File is not null && !text.Contains("--", StringComparison.Ordinal))
                {
                    errors[^1].Places.Add(new Place(span, text));
                }

                return true;
            default:
                return false;
        }
    }

    private SourceSpan Locate(string location) => Line().Match(location) is { Success: true } line
        ? source.Locate(new SourceSpan(ElaborationText.FileName, int.Parse(line.Groups[1].ValueSpan, CultureInfo.InvariantCulture)))
        : default;
}
