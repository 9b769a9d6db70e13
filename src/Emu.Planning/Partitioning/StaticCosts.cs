using Emu.Netlists;

namespace Emu.Planning.Partitioning;

/// <summary>What cells cost in a busy design, judged from their kinds and widths alone.</summary>
internal static class StaticCosts
{
    /// <summary>Nanoseconds for a simple operation on a word. Kernels skip most mux arms, so it is less than a clock tick.</summary>
    private const double Operation = 0.05;

    /// <summary>For each cell, the nanoseconds that it adds to a step. A memory write is charged to its enable.</summary>
    public static ImmutableArray<double> Of(Netlist netlist)
    {
        double[] operations = [.. netlist.Cells.Select(cell => Operations(netlist, cell))];
        foreach (var write in netlist.Writes)
        {
            operations[write.Enable.Index] += Bits.WordCount(netlist[write.Data].Width);
        }

        return [.. operations.Select(count => count * Operation)];
    }

    private static double Operations(Netlist netlist, Cell cell)
    {
        double words = Bits.WordCount(cell.Width);
        return cell.Kind switch
        {
            CellKind.Constant or CellKind.Input or CellKind.Boundary => 0,
            CellKind.Not or CellKind.And or CellKind.Or or CellKind.Xor or CellKind.Add or CellKind.Subtract or CellKind.Slice => words,
            CellKind.Concat => words + cell.Inputs.Length - 1,
            CellKind.Register or CellKind.MemoryRead => 3 * words,
            CellKind.Multiply => 3 * words * words,
            >= CellKind.Divide and <= CellKind.RemainderSigned => 20 * words * words,
            >= CellKind.Equal and <= CellKind.Parity => 1.5 * Bits.WordCount(netlist[cell.Inputs[0]].Width),
            _ => 1.5 * words,
        };
    }
}
