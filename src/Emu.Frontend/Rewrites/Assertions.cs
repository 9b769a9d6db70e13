using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Turns assertions into <c>if</c> statements, since the front end drops their actions and knows no implication.
/// A concurrent one becomes a clocked process, with a shift register for the attempts under way.
/// </summary>
internal sealed class Assertions
{
    public const string DefaultMessage = "assertion failed";

    private readonly UnitContext context;
    private readonly PropertyDeclarations declared;

    private Assertions(UnitContext context, PropertyDeclarations? outer)
    {
        this.context = context;
        declared = new PropertyDeclarations(outer);
    }

    public static Code Apply(Code unit, UnitContext context) => new Assertions(context, null).RewriteScope(unit);

    /// <summary>What to do when it holds, and when it does not. Covering has no effect of its own.</summary>
    private static (Code Pass, Code Fail) ActionsOf(Code assertion)
    {
        var actions = assertion[assertion.AfterBrackets(Grammar.ConditionOfAssertion(assertion, 0))..];
        int split = actions[0].Text == "else" ? 0 : Grammar.EndOfStatement(actions, 0);
        bool checks = assertion[0].Text is "assert" or "assume";
        var fallback = checks ? Code.At(assertion.Span, $"$error({StringLiteral.Of(DefaultMessage)});") : default;
        return (actions[0].Text == ";" ? default : actions[..split], split < actions.Count ? actions[(split + 1)..] : fallback);
    }

    private static bool IsConcurrent(Code assertion) => assertion[1].Text is "property" or "sequence";

    private static Diagnostic InsideProcess(SourceSpan span) => SourceDiagnostics.Unsupported(
        "this concurrent assertion inside a process",
        "move it out of the block, and put the conditions around it before a |->",
        span);

    /// <summary>The generate blocks go first, each with its own declarations, and have no assertions left afterwards.</summary>
    private Code RewriteScope(Code items) => Grammar.RewriteItems(declared.TakeFrom(items).Rewrite(RewriteBlock), RewriteItem);

    private (Code, int)? RewriteBlock(Code code, int index)
    {
        if (Grammar.EndOfItem(code, index) is int afterItem)
        {
            return (code[index..afterItem], afterItem);
        }

        if (code[index].Text != "begin")
        {
            return null;
        }

        int end = Grammar.EndOfStatement(code, index);
        int start = index + (code[index + 1].Text == ":" ? 3 : 1);
        return code[start..end].Has("property", "sequence", "clocking", "iff")
            ? (Code.Join([code[index..start], new Assertions(context, declared).RewriteScope(code[start..end])]), end)
            : (code[index..end], end);
    }

    private Code? RewriteItem(Code item)
    {
        if (!item.Any(Grammar.IsAssertion))
        {
            return null;
        }

        int start = item[1].Text == ":" ? 2 : 0;
        var label = start == 0 ? default : Code.At(item.Span, $": {item[..1]}");
        if (!Grammar.IsAssertion(item[start]))
        {
            return Grammar.IsClocked(item) && item.Has("property") ? RewriteClocked(item) : RewriteStatements(item);
        }

        return IsConcurrent(item[start..])
            ? Concurrent(item[start..], label)
            : Code.At(item.Span, $"always @* begin {label} {RewriteStatements(item[start..])} end");
    }

    /// <summary>An attempt starts where the assertion stands. Its later cycles go first in the block, where nothing can skip them.</summary>
    private Code RewriteClocked(Code process)
    {
        int start = process.AfterBrackets(2);
        var events = process.Inside(2).Split("or", ",");
        var declarations = new List<Code>();
        var later = new List<Code>();
        var body = RewriteStatements(process[start..], assertion =>
        {
            var property = declared.Parse(assertion.Inside(Grammar.ConditionOfAssertion(assertion, 0)), events[0]);
            var written = Names.Assignments(process).Where(write => process[write.Operator].Text != "<=").Select(write => process[write.Name].Text).ToArray();
            bool isSampled = !property.Disable.Has(written) && !property.Stages.Any(stage => stage.Premise.Has(written) || stage.Claim.Has(written));
            bool hasOneAttempt = events.Count == 1 && !process.Has("for", "foreach", "while", "do");
            if (property.Clock.ToString() != events[0].ToString() || !isSampled || (property.Stages.Count > 1 && !hasOneAttempt))
            {
                throw new RefusalException(InsideProcess(assertion.Span));
            }

            var (declaration, first, rest) = Attempts(assertion, property);
            declarations.Add(declaration);
            later.Add(rest);
            return first;
        });
        return Code.At(process.Span, $"{Code.Join(declarations)} {process[..start]} begin {Code.Join(later)} {body} end");
    }

    private Code RewriteStatements(Code statements, Func<Code, Code>? concurrent = null) => statements.Rewrite((code, index) =>
    {
        if (!Grammar.IsAssertion(code[index]))
        {
            return null;
        }

        int end = Grammar.EndOfStatement(code, index);
        var assertion = code[index..end];
        var condition = assertion.Inside(Grammar.ConditionOfAssertion(assertion, 0));
        if (IsConcurrent(assertion))
        {
            try
            {
                bool acts = ActionsOf(assertion) is not ({ IsEmpty: true }, { IsEmpty: true });
                var check = acts ? concurrent?.Invoke(assertion) ?? throw new RefusalException(InsideProcess(assertion.Span)) : default;
                return (Code.At(assertion.Span, $"begin {check} end"), end);
            }
            catch (RefusalException refusal)
            {
                return (context.Sites.Refuse(refusal.Diagnostics[0]), end);
            }
        }

        var (pass, fail) = ActionsOf(assertion);
        return (Code.At(assertion.Span, $"begin if ({condition}) begin {RewriteStatements(pass)} end else begin {RewriteStatements(fail)} end end"), end);
    });

    private Code Concurrent(Code assertion, Code label)
    {
        var span = assertion.Span;
        var (pass, fail) = ActionsOf(assertion);
        if (pass.IsEmpty && fail.IsEmpty)
        {
            return default;
        }

        try
        {
            var property = declared.Parse(assertion.Inside(Grammar.ConditionOfAssertion(assertion, 0)));
            var (declaration, first, later) = Attempts(assertion, property);
            return Code.At(span, $"{declaration} always @({property.Clock}) begin {label} {later} {first} end");
        }
        catch (RefusalException refusal)
        {
            return context.Sites.RefusingItem(refusal.Diagnostics[0]);
        }
    }

    /// <summary>The shift register, the statement that starts an attempt, and those that must run before it at every edge.</summary>
    private (Code Declaration, Code First, Code Later) Attempts(Code assertion, Property property)
    {
        var span = assertion.Span;
        var (pass, fail) = ActionsOf(assertion);
        string alive = context.NewName("attempts");
        var later = Code.Join(Enumerable.Range(1, property.Stages.Count - 1).Select(Check));
        return (Code.At(span, $"bit [{property.Stages.Count}:1] {alive};"), Check(0), Code.At(span, $"{alive} <= 0; {later}"));

        Code Check(int cycle)
        {
            var (premise, claim) = property.Stages[cycle];
            var started = cycle == 0 ? Code.At(span, $"1'b1") : Code.At(span, $"{alive}[{cycle}]");
            var onward = cycle == property.Stages.Count - 1 ? pass : Code.At(span, $"{alive}[{cycle + 1}] <= 1'b1;");
            return Code.At(span, $"if (!({property.Disable}) && {started} && ({premise})) begin if ({claim}) begin {onward} end else begin {fail} end end");
        }
    }
}
