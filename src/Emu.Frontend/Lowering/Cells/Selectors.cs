using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Multiplexers of all kinds. They become two-way muxes, of which an engine computes only the selected arm.</summary>
internal sealed class Selectors(NetTable nets)
{
    private const int MostSelectBits = 26;

    private readonly Logic logic = nets.Logic;

    /// <summary>A <c>$mux</c> or <c>$pmux</c>. Yosys gives the first case of the source the last select, so that one wins.</summary>
    public NetId Priority(Node node, Func<ReadOnlySpan<int>, NetId> read)
    {
        var cell = node.Cell;
        int width = cell.Output.Length;
        var (selects, arms) = (cell["S"], cell["B"]);
        if (arms.Length != width * selects.Length || cell["A"].Length != width)
        {
            throw cell.Malformed("has arms of the wrong width");
        }

        var result = read(cell["A"]);
        for (int arm = 0; arm < selects.Length; arm++)
        {
            result = Mux(nets.Read(node, selects.AsSpan(arm, 1)), read(arms.AsSpan(arm * width, width)), result);
        }

        return result;
    }

    /// <summary>The element of an array that port S numbers.</summary>
    public NetId Indexed(NetId array, Node node, int width) =>
        Element(logic.Resize(array, ArrayWidth(node.Cell, "S", width)), nets.Read(node, "S"), width);

    public NetId Table(Node node) =>
        Element(logic.Resize(nets.Read(node, node.Cell.Constant("LUT")), ArrayWidth(node.Cell, "A", 1)), nets.Read(node, "A"), 1);

    public NetId SumOfProducts(Node node)
    {
        var cell = node.Cell;
        var inputs = nets.Read(node, "A");
        int width = cell["A"].Length;
        var sum = logic.Bit(false);
        for (int term = 0; term < cell.Number("DEPTH"); term++)
        {
            // Two digits for each input: that it must be 0, and that it must be 1.
            var violations = logic.Or(logic.And(inputs, Required(term, 0)), logic.And(logic.Not(inputs), Required(term, 1)));
            sum = logic.Or(sum, logic.Not(logic.Any(violations)));
        }

        return sum;

        NetId Required(int term, int level) =>
            logic.Concat([.. Enumerable.Range(term * width, Math.Max(1, width)).Select(pair => logic.Bit(cell.Flag("TABLE", (2 * pair) + level)))]);
    }

    public NetId Demultiplexed(Node node)
    {
        var value = nets.Read(node, "A");
        var index = nets.Read(node, "S");
        int width = logic.WidthOf(value);
        int total = ArrayWidth(node.Cell, "S", width);
        return width == 1
            ? logic.Binary(CellKind.ShiftLeft, logic.Resize(value, total), index)
            : logic.Concat([.. Enumerable.Range(0, total / width).Select(slot => logic.Mux(IsSlot(slot), value, logic.Zero(width)))]);

        NetId IsSlot(int slot) => logic.Equal(index, logic.Constant(logic.WidthOf(index), slot));
    }

    private static int ArrayWidth(YosysCell cell, string select, int width) =>
        cell[select].Length + int.Log2(width) < MostSelectBits ? width << cell[select].Length : throw cell.Malformed("is too wide");

    private NetId Element(NetId array, NetId index, int width)
    {
        int total = logic.WidthOf(array);
        if (total == width || logic.IsZero(array))
        {
            return logic.Slice(array, 0, width);
        }

        int indexWidth = int.Log2(total / width);
        if (total <= Bits.WordWidth && (width == 1 || (int.IsPow2(width) && logic[array].Kind != CellKind.Concat)))
        {
            var offset = logic.Slice(index, 0, indexWidth);
            offset = width == 1 ? offset : logic.Concat(logic.Zero(int.Log2(width)), offset);
            return logic.Slice(logic.Binary(CellKind.ShiftRight, array, offset), 0, width);
        }

        var upper = Element(logic.Slice(array, total / 2, total / 2), index, width);
        var lower = Element(logic.Slice(array, 0, total / 2), index, width);
        return logic.Mux(logic.Slice(index, indexWidth - 1, 1), upper, lower);
    }

    /// <summary>
    /// Yosys muxes a whole array when a block writes any element. Cutting that mux where both arms are cut
    /// leaves a mux for each element, and none for those that do not change.
    /// </summary>
    private NetId Mux(NetId select, NetId whenOne, NetId whenZero)
    {
        int width = logic.WidthOf(whenOne);
        if (width <= Bits.WordWidth || (logic[whenOne].Kind != CellKind.Concat && logic[whenZero].Kind != CellKind.Concat))
        {
            return logic.Mux(select, whenOne, whenZero);
        }

        var (one, zero) = (Seams(whenOne), Seams(whenZero));
        var pieces = new List<NetId>();
        int start = 0;
        foreach (int end in one is null ? zero! : one.Intersect(zero ?? one))
        {
            pieces.Add(logic.Mux(select, logic.Slice(whenOne, start, end - start), logic.Slice(whenZero, start, end - start)));
            start = end;
        }

        return logic.Concat([.. pieces]);
    }

    /// <summary>Where the parts of a value end. Null for a constant, which can be cut anywhere.</summary>
    private List<int>? Seams(NetId net)
    {
        var cell = logic[net];
        if (cell.Kind != CellKind.Concat)
        {
            return cell.Kind == CellKind.Constant ? null : [cell.Width];
        }

        var ends = new List<int>();
        foreach (var part in cell.Inputs)
        {
            ends.Add(ends.LastOrDefault() + logic.WidthOf(part));
        }

        return ends;
    }
}
