using Emu.Frontend.Sources;
using Emu.Netlists;

namespace Emu.Frontend.Tasks;

/// <summary>A mark that is there only for what its arguments assign.</summary>
internal sealed record SilentSite(SourceSpan Span) : TaskSite(Span);

/// <summary>Reached when a loop starts a round beyond its limit. Its values are the terms of the loop's condition.</summary>
internal sealed record OverrunSite(SourceSpan Span, int Limit) : TaskSite(Span);

/// <summary>
/// The front end unrolls a loop until its condition is constantly false, which <c>while (x != 0)</c> never is. So a loop that
/// may depend on a signal gets a limit, and a run that needs more rounds is refused. If its bound turns out to be a constant
/// beyond the limit, the design is elaborated again without: see <see cref="TaskSites.LongLoops"/>.
/// </summary>
internal sealed class RunTimeLoops
{
    /// <summary>Enough for a loop over the bits of a word. Each round nests in the one before, which soon gets slow.</summary>
    private const int MostRounds = 64;

    /// <summary>The limits of nested loops multiply.</summary>
    private const int MostNestedRounds = 16;

    private readonly UnitContext context;
    private readonly HashSet<string> signals;

    private RunTimeLoops(Code unit, UnitContext context)
    {
        this.context = context;
        signals = Names.Signals(unit);
        signals.ExceptWith(Names.Counters(unit));
    }

    public static Code Apply(Code unit, UnitContext context)
    {
        if (!unit.Has("for", "while"))
        {
            return unit;
        }

        var loops = new RunTimeLoops(unit, context);
        return unit.Rewrite((code, index) => Grammar.EndOfItem(code, index) is int end ? (loops.Limit(code[index..end], isNested: false), end) : null);
    }

    private static bool IsQuery(Token function) => function.Text is "$bits" or "$size" or "$left" or "$right" or "$low" or "$high" or "type";

    private bool MayVary(Code code, int loop) => !context.Sites.LongLoops.Contains(code[loop].Span) && code[loop].Text switch
    {
        "while" => code[code.AfterBrackets(loop + 1)].Text != ";",
        "for" => code.Inside(loop + 1) is var header && header.Split(";").Count == 3
            && header.Index().Any(word => signals.Contains(word.Item.Text) && header[word.Index - 1].Text is not ("." or "::") && !IsQuery(header[word.Index - 2])),
        _ => false,
    };

    /// <summary>The limit is set in a print's argument, which is not evaluated when a function gives a constant. That may take any number of rounds.</summary>
    private Code Limit(Code statements, bool isNested) => statements.Rewrite((code, index) =>
    {
        if (!MayVary(code, index))
        {
            return null;
        }

        var span = code[index].Span;
        int end = Grammar.EndOfStatement(code, index);
        var body = code[code.AfterBrackets(index + 1)..end];
        int most = isNested || Enumerable.Range(0, body.Count).Any(inner => MayVary(body, inner)) ? MostNestedRounds : MostRounds;
        var header = code.Inside(index + 1).Split(";");
        var (start, condition, advance) = header is [var first, var second, var third] ? (first, second, third) : (default, code.Inside(index + 1), default);
        condition = condition.IsEmpty ? Code.At(span, $"1") : condition.WithoutParentheses();
        var terms = condition.Find(0, "||", "?") == condition.Count ? condition.Split("&&") : [condition];
        string round = context.NewName("rounds");
        return (Code.At(span, $"""
            for (int {round} = 0, {round}_limit = {int.MaxValue}, {round}_once = 1; {round}_once != 0; {round}_once = 0) begin
              {context.Sites.Mark(new SilentSite(span), Code.At(span, $"({round}_limit = {most})"))};
              for ({start}; {round} <= {round}_limit && ({condition}); {advance}) begin
                if ({round} == {round}_limit) {context.Sites.Mark(new OverrunSite(span, most), terms.Select(term => Code.At(span, $"|({term})")))};
                {round} = {round} + 1;
                {Limit(body, isNested: true)}
              end
            end
            """), end);
    });
}
