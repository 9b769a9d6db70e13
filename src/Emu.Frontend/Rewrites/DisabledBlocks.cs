using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Respells <c>disable</c> of an enclosing block or task, which is Verilog-2005's only way out of a loop. The block becomes
/// a loop of one round, which is left by a <c>break</c> from each loop on the way.
/// </summary>
internal static class DisabledBlocks
{
    public static Code Apply(Code unit, UnitContext context) => !unit.Has("disable") ? unit : Grammar.RewriteItems(unit, item =>
    {
        // A break of the user's own would end the new loop instead of theirs.
        if (!item.Has("disable") || item.Has("break", "continue"))
        {
            return null;
        }

        string task = item[0].Text == "task" ? Names.OfSubroutine(item) : "";
        return Blocks(item, context).Rewrite((code, index) => Disables(code, index, task) ? (Code.At(code[index].Span, $"return"), index + 2) : null);
    });

    private static bool Disables(Code code, int index, string label) =>
        code[index].Text == "disable" && code[index + 1].Text == label && code[index + 2].Text == ";";

    private static Code Blocks(Code statements, UnitContext context) => statements.Rewrite((code, index) =>
    {
        if (code[index].Text != "begin" || code[index + 1].Text != ":")
        {
            return null;
        }

        int end = Grammar.EndOfStatement(code, index);
        string label = code[index + 2].Text;
        var block = Code.Join([code.Slice(index, 3), Blocks(code[(index + 3)..end], context)]);
        if (!IsDisabledIn(block, label))
        {
            return (block, end);
        }

        string left = context.NewName("left");
        string round = context.NewName("round");
        return (Code.At(block.Span, $"for (bit {left} = 0, {round} = 1; {round}; {round} = 0) {Exits(block, label, left)}"), end);
    });

    private static bool IsDisabledIn(Code code, string label) => Enumerable.Range(0, code.Count).Any(index => Disables(code, index, label));

    private static Code Exits(Code statements, string label, string left) => statements.Rewrite((code, index) =>
    {
        var span = code[index].Span;
        if (Disables(code, index, label))
        {
            return (Code.At(span, $"begin {left} = 1; break; end"), index + 3);
        }

        if (code[index].Text is not ("for" or "foreach" or "while" or "do" or "forever")
            || Grammar.EndOfStatement(code, index) is var end && !IsDisabledIn(code[index..end], label))
        {
            return null;
        }

        return (Code.At(span, $"begin {code.Slice(index, 1)} {Exits(code[(index + 1)..end], label, left)} if ({left}) break; end"), end);
    });
}
