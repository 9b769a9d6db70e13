using System.Numerics;
using Emu.Netlists;

namespace Emu.Fpga.Build;

/// <summary>What an instance holds of a partition, without the instances inside it.</summary>
/// <param name="Instance">Its path.</param>
/// <param name="Logic">Its share of the logic cells, from 0 to 1.</param>
/// <param name="StateBits">In its registers and memories.</param>
/// <param name="Delay">Its share of the longest combinational path.</param>
internal sealed record Weight(string Instance, double Logic, long StateBits, double Delay);

/// <summary>
/// Estimates which instances make a partition large or slow. Mapping merges logic across instances and loses its names,
/// so the shares come from the netlist, by what each kind of cell usually costs in tables of four inputs.
/// </summary>
internal static class Weights
{
    /// <summary>The bits that a carry ripples through in the time of one table and its wire.</summary>
    private const double CarriesPerLevel = 10;

    public static ImmutableArray<Weight> Of(Netlist netlist)
    {
        double[] logic = new double[netlist.Scopes.Length];
        long[] bits = new long[netlist.Scopes.Length];
        bool[] isBlockRam = BlockRams(netlist);
        foreach (var cell in netlist.Cells)
        {
            logic[cell.Origin.Scope] += cell.Kind == CellKind.MemoryRead && !isBlockRam[cell.Index]
                ? 0.8 * cell.Width * netlist.Memories[cell.Index].Depth
                : AreaOf(netlist, cell);
        }

        foreach (var register in netlist.Registers)
        {
            logic[register.Origin.Scope] += register.Width;
            bits[register.Origin.Scope] += register.Width;
        }

        foreach (var (index, memory) in netlist.Memories.Index())
        {
            logic[memory.Origin.Scope] += isBlockRam[index] ? 0 : (double)memory.Width * memory.Depth;
            bits[memory.Origin.Scope] += memory.Width * memory.Depth;
        }

        double[] delay = LongestPath(netlist);
        var (allLogic, allDelay) = (Math.Max(1, logic.Sum()), Math.Max(1, delay.Sum()));
        return
        [
            .. Enumerable.Range(0, logic.Length)
                .Where(scope => logic[scope] > 0 || bits[scope] > 0)
                .Select(scope => new Weight(NameOf(scope), logic[scope] / allLogic, bits[scope], delay[scope] / allDelay))
                .OrderByDescending(weight => weight.Logic),
        ];

        string NameOf(int scope) => netlist.PathOf(scope) is { Length: > 0 } path ? path : netlist.Scopes[0].Name;
    }

    /// <summary>A block RAM has one write port, and a register on the address or the data of each read.</summary>
    private static bool[] BlockRams(Netlist netlist)
    {
        var registered = netlist.Registers
            .SelectMany(register => netlist[register.Next] is { Kind: CellKind.Mux } held ? held.Inputs : [register.Next])
            .ToHashSet();
        var addresses = netlist.Writes.ToLookup(write => write.Memory, write => write.Address);
        bool[] suits = [.. netlist.Memories.Select((_, memory) => addresses[memory].Distinct().Count() <= 1)];
        foreach (var (index, cell) in netlist.Cells.Index().Where(entry => entry.Item.Kind == CellKind.MemoryRead))
        {
            suits[cell.Index] &= registered.Contains(new NetId(index)) || IsRegister(netlist[cell.Inputs[0]]);
        }

        return suits;

        bool IsRegister(Cell cell) =>
            cell.IsWiring
                ? cell.Inputs.All(input => IsRegister(netlist[input]))
                : cell.Kind is CellKind.Register or CellKind.Constant;
    }

    private static double AreaOf(Netlist netlist, Cell cell) => cell.Kind switch
    {
        CellKind.And or CellKind.Or or CellKind.Xor => 0.4 * cell.Width,
        CellKind.Mux => 0.7 * cell.Width,
        CellKind.Add or CellKind.Subtract => cell.Width,
        CellKind.Multiply =>
            2.7 * Math.Min(
                UsedWidth(netlist, cell.Inputs[0]) * UsedWidth(netlist, cell.Inputs[1]), cell.Width * (cell.Width / 2.0)),
        >= CellKind.Divide and <= CellKind.RemainderSigned => 2.5 * cell.Width * cell.Width,
        >= CellKind.ShiftLeft and <= CellKind.ShiftRightSigned => cell.Width * Log(cell.Width),
        CellKind.Equal or CellKind.Parity => 0.4 * netlist[cell.Inputs[0]].Width,
        CellKind.Less or CellKind.LessSigned => 1.5 * netlist[cell.Inputs[0]].Width,
        _ => 0,
    };

    private static double DelayOf(Netlist netlist, Cell cell) => cell.Kind switch
    {
        CellKind.And or CellKind.Or or CellKind.Xor => 0.4,
        CellKind.Mux => 0.7,
        CellKind.Add or CellKind.Subtract or CellKind.Less or CellKind.LessSigned =>
            1 + (netlist[cell.Inputs[0]].Width / CarriesPerLevel),
        CellKind.Multiply => (2 * Log(cell.Width)) + (cell.Width / CarriesPerLevel),
        >= CellKind.Divide and <= CellKind.RemainderSigned => cell.Width * (2 + (cell.Width / CarriesPerLevel)),
        >= CellKind.ShiftLeft and <= CellKind.ShiftRightSigned => Log(cell.Width),
        CellKind.Equal or CellKind.Parity => Log(netlist[cell.Inputs[0]].Width) / 2,
        CellKind.MemoryRead => 2,
        _ => 0,
    };

    /// <summary>The time that the slowest path spends in each scope.</summary>
    private static double[] LongestPath(Netlist netlist)
    {
        double[] arrivals = new double[netlist.Cells.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            arrivals[index] = DelayOf(netlist, cell) + cell.Inputs.Select(input => arrivals[input.Index]).DefaultIfEmpty().Max();
        }

        double[] times = new double[netlist.Scopes.Length];
        ImmutableArray<NetId> candidates = [.. netlist.StepRoots(), .. netlist.Outputs.Select(output => output.Net)];
        while (!candidates.IsEmpty)
        {
            var cell = netlist[candidates.MaxBy(net => arrivals[net.Index])];
            times[cell.Origin.Scope] += DelayOf(netlist, cell);
            candidates = cell.Inputs;
        }

        return times;
    }

    /// <summary>Without the bits at the top that only extend it.</summary>
    private static double UsedWidth(Netlist netlist, NetId net) => netlist[net] switch
    {
        { Kind: CellKind.SignExtend, Inputs: [var narrow] } => netlist[narrow].Width,
        { Kind: CellKind.Constant } constant => (double)BigInteger.PopCount(constant.Value),
        { Kind: CellKind.Concat, Inputs: [.., var top] } whole when netlist[top].Kind is CellKind.Constant or CellKind.SignExtend =>
            whole.Width - netlist[top].Width + UsedWidth(netlist, top),
        var cell => cell.Width,
    };

    private static double Log(int width) => Math.Ceiling(Math.Log2(width));
}
