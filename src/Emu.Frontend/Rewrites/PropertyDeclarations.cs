using System.Globalization;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>One cycle of an attempt: it goes on only if the premise holds, and then fails unless the claim does.</summary>
internal sealed record Stage(Code Premise, Code Claim);

/// <summary>A property whose every attempt takes the same number of cycles.</summary>
internal sealed record Property(Code Clock, Code Disable, IReadOnlyList<Stage> Stages);

/// <summary>The named properties and sequences of a unit or a generate block, and its default clock and reset.</summary>
/// <param name="outer">Those of the scope around it, which count unless it has its own.</param>
internal sealed class PropertyDeclarations(PropertyDeclarations? outer)
{
    private const int DeepestNesting = 32;

    private static readonly string[] Temporal =
    [
        "##", "|->", "|=>", "@", "->", "not", "and", "or", "intersect", "within", "throughout", "first_match", "until", "s_until",
        "until_with", "s_until_with", "implies", "iff", "always", "s_always", "eventually", "s_eventually", "nexttime", "s_nexttime",
        "strong", "weak", "if", "case", "accept_on", "reject_on", "sync_accept_on", "sync_reject_on", "disable", ";",
    ];

    private readonly Dictionary<string, (List<Code> Formals, Code Body)> named = outer is null ? [] : new(outer.named);
    private Code defaultClock = outer?.defaultClock ?? default;
    private Code defaultDisable = outer?.defaultDisable ?? default;

    /// <summary>Notes the declarations, and gives the items without them. Those of inner blocks stay.</summary>
    public Code TakeFrom(Code items) => items.Rewrite((code, index) =>
    {
        int end;
        switch (code[index].Text)
        {
            case "begin":
                end = Grammar.EndOfStatement(code, index);
                return (code[index..end], end);
            case "default" when code[index + 1].Text is "clocking" or "disable" && code[index - 1].Text is ")" or "else":
                const string What = "a default as the whole body of a generate construct";
                throw new RefusalException(SourceDiagnostics.Unsupported(What, "put it in begin and end", code[index].Span));
            case "property" or "sequence" when !Grammar.IsAssertion(code[index - 1]) && code[index - 1].Text is not ("(" or ","):
                end = code.Find(index, "endproperty", "endsequence");
                var body = code[(code.Find(index, ";") + 1)..end];
                named[code[index + 1].Text] = (code.CallAt(index + 1).Arguments, body[^1].Text == ";" ? body[..^1] : body);
                break;
            case "default" when code[index + 1].Text == "clocking" && code.Find(index, "@", ";") is var at && code[at].Text == "@":
                defaultClock = code.Inside(at + 1);
                end = code.Find(index, "endclocking");
                break;
            case "default" when code[index + 1].Text == "disable" && code[index + 2].Text == "iff":
                end = code.Find(index, ";");
                defaultDisable = code[(index + 3)..end];
                return (default, end + 1);
            default:
                return null;
        }

        return (default, code[end + 1].Text == ":" ? end + 3 : end + 1);
    });

    /// <exception cref="RefusalException">The property is not of the simple kind.</exception>
    public Property Parse(Code specification, Code clockOfProcess = default)
    {
        var span = specification.Span;
        var rest = Inline(specification, 0).WithoutParentheses();
        var clock = clockOfProcess.IsEmpty ? defaultClock : clockOfProcess;
        var disable = defaultDisable.IsEmpty ? Code.At(span, $"1'b0") : defaultDisable;
        while (rest[0].Text is "@" or "disable")
        {
            int brackets = rest[0].Text == "@" ? 1 : 2;
            (clock, disable) = brackets == 1 ? (rest.Inside(brackets), disable) : (clock, rest.Inside(brackets));
            rest = rest[Math.Max(1, rest.AfterBrackets(brackets))..].WithoutParentheses();
        }

        if (clock[0].Text is not ("posedge" or "negedge") || clock.Has("or", ",", "iff"))
        {
            throw Unsupported("a concurrent assertion without one clock edge", span);
        }

        var stages = new List<Stage> { Always(span) };
        AddProperty(rest, stages, span);
        return new Property(clock, disable, stages);
    }

    private static Stage Always(SourceSpan span) => new(Code.At(span, $"1'b1"), Code.At(span, $"1'b1"));

    private static RefusalException Unsupported(string what, SourceSpan span) => new(SourceDiagnostics.Unsupported(
        what,
        "Emu checks @(edge), disable iff, |->, |=>, ##N, $past, $rose, $fell and $stable; hide other assertions with `ifndef EMU",
        span));

    private static void AddProperty(Code property, List<Stage> stages, SourceSpan span)
    {
        property = property.WithoutParentheses();
        int arrow = property.Find(0, "|->", "|=>");
        if (arrow == property.Count)
        {
            AddSequence(property[0].Text == "not" ? Code.At(span, $"!({property[1..]})") : property, isPremise: false, stages, span);
            return;
        }

        AddSequence(property[..arrow], isPremise: true, stages, span);
        if (property[arrow].Text == "|=>")
        {
            stages.Add(Always(span));
        }

        AddProperty(property[(arrow + 1)..], stages, span);
    }

    private static void AddSequence(Code sequence, bool isPremise, List<Stage> stages, SourceSpan span)
    {
        var parts = sequence.WithoutParentheses().Split("##");
        if (parts is [var term])
        {
            AddTerm(term, isPremise, stages, span);
            return;
        }

        for (int index = 0; index < parts.Count; index++)
        {
            if (index > 0)
            {
                stages.AddRange(Enumerable.Repeat(Always(span), CyclesOf(parts[index][0], span)));
            }

            AddSequence(parts[index][Math.Min(index, 1)..], isPremise, stages, span);
        }
    }

    private static int CyclesOf(Token delay, SourceSpan span) =>
        byte.TryParse(delay.Text, CultureInfo.InvariantCulture, out byte cycles) ? cycles : throw Unsupported("a ## delay other than a number up to 255", span);

    private static void AddTerm(Code term, bool isPremise, List<Stage> stages, SourceSpan span)
    {
        for (int index = 0; index < term.Count; index++)
        {
            bool repeats = term[index].Text == "[" && term[index + 1].Text is "*" or "=" or "+" && term[index + 1].Spaces == 0;
            if (repeats || Temporal.Contains(term[index].Text))
            {
                throw Unsupported($"'{term.Slice(index, repeats ? 2 : 1)}' at this point of a concurrent assertion", span);
            }
        }

        stages[^1] = isPremise
            ? stages[^1] with { Premise = Code.At(span, $"{stages[^1].Premise} && ({term})") }
            : stages[^1] with { Claim = Code.At(span, $"{stages[^1].Claim} && ({term})") };
    }

    private Code Inline(Code specification, int depth) => specification.Rewrite((code, index) =>
    {
        if (code[index - 1].Text == "." || !named.TryGetValue(code[index].Text, out var declaration))
        {
            return null;
        }

        var (actuals, end) = code.CallAt(index);
        if (depth > DeepestNesting || actuals.Count != declaration.Formals.Count || actuals.Any(actual => actual[0].Text == "."))
        {
            throw Unsupported("a property that is recursive, or is not given each argument by position", code[index].Span);
        }

        var values = declaration.Formals.Select(formal => formal[formal.Find(0, "=") - 1].Text).Zip(actuals).ToList();
        var body = declaration.Body.Rewrite((text, position) =>
            values.FindIndex(value => value.First == text[position].Text) is >= 0 and int found && text[position - 1].Text != "."
                ? (values[found].Second is { Count: 1 } only ? only : Code.At(code[index].Span, $"({values[found].Second})"), position + 1)
                : null);
        return (Code.At(code[index].Span, $"({Inline(body, depth + 1)})"), end);
    });
}
