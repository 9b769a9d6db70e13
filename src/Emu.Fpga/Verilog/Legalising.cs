using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Fpga.Verilog;

/// <summary>
/// Ensures that every cell means what Verilog's operator means, and never gives x: a division is guarded against zero,
/// an address is as wide as its memory needs and guarded against the rest, and a shift's amount is narrow.
/// Ports, state and effects keep their numbers.
/// </summary>
internal static class Legalising
{
    public static Netlist Apply(Netlist netlist)
    {
        var rewritten = Rewriting.Apply(netlist with { Signals = [] }, Replace, shareAcrossScopes: true);
        var builder = NetlistBuilder.Extending(rewritten);
        foreach (var (index, write) in rewritten.Writes.Index())
        {
            builder.Logic.Origin = write.Origin;
            var (row, isInside) = Confine(builder.Logic, write.Address, netlist.Memories[write.Memory].Depth);
            builder.Writes[index] = write with { Enable = builder.Logic.And(write.Enable, isInside), Address = row };
        }

        return Pruning.UnusedCells(builder.Build());

        NetId Replace(Logic logic, NetId original, ReadOnlySpan<NetId> inputs)
        {
            var cell = netlist[original];
            return cell.Kind switch
            {
                CellKind.Boundary => inputs[0],
                CellKind.MemoryRead => Read(logic, cell, inputs[0], netlist.Memories[cell.Index].Depth),
                CellKind.Divide or CellKind.DivideSigned or CellKind.Remainder or CellKind.RemainderSigned =>
                    logic.Mux(logic.Any(inputs[1]), logic.Copy(cell, inputs), logic.Zero(cell.Width)),
                CellKind.ShiftLeft or CellKind.ShiftRight or CellKind.ShiftRightSigned => Shift(logic, cell, inputs[0], inputs[1]),
                _ => logic.Copy(cell, inputs),
            };
        }
    }

    private static NetId Read(Logic logic, Cell cell, NetId address, long depth)
    {
        var (row, isInside) = Confine(logic, address, depth);
        return logic.Mux(isInside, logic.Copy(cell, [row]), logic.Zero(cell.Width));
    }

    private static NetId Shift(Logic logic, Cell cell, NetId value, NetId amount)
    {
        int width = Code.IndexWidth(cell.Width);
        if (logic.WidthOf(amount) <= width)
        {
            return logic.Copy(cell, [value, amount]);
        }

        var (narrow, isSmall) = Confine(logic, amount, 1L << width);
        var fill = cell.Kind == CellKind.ShiftRightSigned ? logic.Slice(value, cell.Width - 1, 1) : logic.Bit(false);
        return logic.Mux(isSmall, logic.Copy(cell, [value, narrow]), logic.Resize(fill, cell.Width, signed: true));
    }

    /// <summary>The low bits of a number, and whether the whole of it is less than the count.</summary>
    public static (NetId Index, NetId IsInside) Confine(Logic logic, NetId number, long count)
    {
        int width = Code.IndexWidth(count);
        int spare = logic.WidthOf(number) - width;
        var index = logic.Resize(number, width);
        var isInside = count == 1L << width || spare < 0 ? logic.Bit(true) : logic.Less(index, logic.Constant(width, count));
        var isLow = spare <= 0 ? logic.Bit(true) : logic.Equal(logic.Slice(number, width, spare), logic.Zero(spare));
        return (index, logic.And(isInside, isLow));
    }
}
