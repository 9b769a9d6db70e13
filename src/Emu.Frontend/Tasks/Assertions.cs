using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Tasks;

/// <summary>
/// Turns assertions into <c>if</c> statements, since the front end drops their actions and knows no implication.
/// A concurrent one becomes a clocked process, with a shift register for the attempts under way.
/// </summary>
internal sealed class Assertions
{
    public const string DefaultMessage = "assertion failed";

    private readonly UnitContext context;
    private readonly PropertyDeclarations declared = new();

    private Assertions(UnitContext context) => this.context = context;

    public static Code Apply(Code unit, UnitContext context)
    {
        var assertions = new Assertions(context);
        return Grammar.RewriteItems(assertions.declared.TakeFrom(unit), assertions.RewriteItem);
    }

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
            return RewriteStatements(item);
        }

        return IsConcurrent(item[start..])
            ? Concurrent(item[start..], label)
            : Code.At(item.Span, $"always @* begin {label} {RewriteStatements(item[start..])} end");
    }

    private Code RewriteStatements(Code statements) => statements.Rewrite((code, index) =>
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
            const string Help = "move it out of the block, and put the conditions around it before a |->";
            return (context.Sites.Refuse(SourceDiagnostics.Unsupported("a concurrent assertion inside a process", Help, assertion.Span)), end);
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
            string alive = context.NewName("attempts");
            var stages = Code.Join(property.Stages.Select((stage, cycle) => Check(stage, cycle, cycle == property.Stages.Count - 1)));
            return Code.At(span, $"""
                bit [{property.Stages.Count}:1] {alive};
                always @({property.Clock}) begin {label}
                  {alive} <= 0;
                  if (!({property.Disable})) begin {stages} end
                end
                """);

            Code Check(Stage stage, int cycle, bool isLast)
            {
                var started = cycle == 0 ? Code.At(span, $"1'b1") : Code.At(span, $"{alive}[{cycle}]");
                var onward = isLast ? pass : Code.At(span, $"{alive}[{cycle + 1}] <= 1'b1;");
                return Code.At(span, $"if ({started} && ({stage.Premise})) begin if ({stage.Claim}) begin {onward} end else begin {fail} end end");
            }
        }
        catch (RefusalException refusal)
        {
            return Code.At(span, $"initial {context.Sites.Refuse(refusal.Diagnostics[0])}");
        }
    }
}
