using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// The front end makes registers of an array whose row is assigned as a part of a concatenation. In a clocked block, the
/// concatenation becomes one of automatic variables, from which each part is then assigned by itself.
/// </summary>
internal static class JoinedRows
{
    public static Code Apply(Code unit, UnitContext context) => unit.Rewrite((code, index) =>
    {
        if (Grammar.EndOfItem(code, index) is not int end)
        {
            return null;
        }

        var item = code[index..end];
        return (Grammar.IsClocked(item) && item.Has("{") ? Targets.RewriteAssignments(item, write => Split(write, context)) : item, end);
    });

    private static Code? Split(AssignmentStatement write, UnitContext context)
    {
        var (target, operation, value) = write;
        var parts = Targets.PartsOf(target);
        bool joinsRow = parts[0].Count < target.Count && parts.Exists(part => IsRow(part, context));
        if (!joinsRow || Strings.IsString(target) || operation is not ("=" or "<=") || (operation == "=" && Targets.IndexesItself(target)))
        {
            return null;
        }

        var span = target.Span;
        var copies = parts.ConvertAll(part => (Part: part, Name: context.NewName("part")));
        var declarations = Code.Join(copies.Select(copy => Code.At(span, $"var automatic type({copy.Part}) {copy.Name};")));
        string names = string.Join(", ", copies.Select(copy => copy.Name));

        // From the least significant part, so that of two that are one row the more significant wins, as in Icarus Verilog.
        var writes = Code.Join(Enumerable.Reverse(copies).Select(copy => Code.At(span, $"{copy.Part} {operation} {copy.Name};")));
        return Code.At(span, $"begin {declarations} {{{names}}} = {value}; {writes} end");
    }

    private static bool IsRow(Code part, UnitContext context) =>
        part.Find(0, "[") is var select && select < part.Count && context.ArraysOfDesign.Contains(part[select - 1].Text);
}
