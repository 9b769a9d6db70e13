using Emu.Frontend.Printing;
using Emu.Frontend.Sources;
using Emu.Netlists;

namespace Emu.Frontend.Rewrites;

/// <summary>A mark that is there only for what its arguments assign.</summary>
internal sealed record SilentSite(SourceSpan Span) : TaskSite(Span);

/// <summary>Reached when a loop starts a round beyond its limit. Its values are the terms that may be its bound.</summary>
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
    private readonly HashSet<string> changedBySubroutines;

    private RunTimeLoops(Code unit, UnitContext context)
    {
        this.context = context;
        signals = new Declarations(unit).Signals();
        signals.ExceptWith(Names.Counters(unit));
        changedBySubroutines = [.. Grammar.Subroutines(unit).SelectMany(ChangedOutside)];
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

    private static IEnumerable<string> ChangedOutside(Code subroutine) =>
        Names.Changed(subroutine).Except(new Declarations(subroutine).All.Select(local => local.Name));

    /// <summary>The operands of an operator, if the condition is nothing but a chain of it.</summary>
    private static List<Code> TermsOf(Code condition, string separator) =>
        condition.Find(0, "?") < condition.Count || (separator == "&&" && condition.Find(0, "||") < condition.Count)
            ? [condition]
            : condition.Split(separator);

    /// <summary>The tests on which a body leaves its loop, as far as they can be made again at the start of a round.</summary>
    private static IEnumerable<Code> ExitsOf(Code body)
    {
        string[] unusable = ["++", "--", "=", .. new Declarations(body).All.Select(local => local.Name)];
        return Enumerable.Range(0, body.Count)
            .Where(index => body[index].Text == "if")
            .Select(index => Grammar.ParseIf(body[index..]))
            .Where(branch => branch.Then.Has("break", "return") && !body.Has("foreach"))
            .SelectMany(branch => TermsOf(branch.Condition.WithoutParentheses(), "||"))
            .Where(test => !test.Has(unusable) && !Names.HasCall(test) && !test.Any(RandomNumbers.IsCall));
    }

    /// <summary>
    /// The terms that keep a loop going and that its rounds change. One that is still constantly true at the limit is a
    /// constant bound beyond it. A term that no round changes, as in <c>while (1)</c>, bounds nothing.
    /// If there are only such terms, the tests before a <c>break</c> take their place.
    /// </summary>
    private IEnumerable<Code> BoundsOf(Code loop, Code condition, Code body)
    {
        var changed = Names.Changed(loop).ToHashSet();
        var terms = TermsOf(condition, "&&").FindAll(term => term.Any(IsChanged));
        return terms.Count > 0
            ? terms.Select(term => Code.At(loop.Span, $"|({term})"))
            : ExitsOf(body).Where(test => test.Any(IsChanged)).Select(test => Code.At(loop.Span, $"({condition}) && !({test})"));

        bool IsChanged(Token name) => name.Kind == TokenKind.Word && (changed.Contains(name.Text) || changedBySubroutines.Contains(name.Text));
    }

    private bool ReadsSignal(Code header) => Enumerable.Range(0, header.Count)
        .Any(index => signals.Contains(header[index].Text) && header[index - 1].Text is not ("." or "::") && !Names.IsQueried(header, index));

    private bool MayVary(Code code, int loop) => !context.Sites.LongLoops.Contains(code[loop].Span) && code[loop].Text switch
    {
        "while" => code[code.AfterBrackets(loop + 1)].Text != ";",
        "for" => code.Inside(loop + 1) is var header && header.Split(";").Count == 3 && ReadsSignal(header),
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
        var bounds = BoundsOf(code[index..end], condition, body);
        string round = context.NewName("rounds");
        return (Code.At(span, $"""
            for (int {round} = 0, {round}_limit = {int.MaxValue}, {round}_once = 1; {round}_once != 0; {round}_once = 0) begin
              {context.Sites.Mark(new SilentSite(span), Code.At(span, $"({round}_limit = {most})"))};
              for ({start}; {round} <= {round}_limit && ({condition}); {advance}) begin
                if ({round} == {round}_limit) {context.Sites.Mark(new OverrunSite(span, most), bounds)};
                {round} = {round} + 1;
                {Limit(body, isNested: true)}
              end
            end
            """), end);
    });
}
