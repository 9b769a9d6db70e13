using Emu.Netlists;
using Emu.Netlists.State;

namespace Emu.Cluster.Admitting;

/// <summary>What a netlist will ask of a node, known before anything is built from it.</summary>
internal static class Footprint
{
    /// <summary>The 64-bit words that a step computes, stores and reports.</summary>
    public static long CellsOf(Netlist netlist) =>
        Words(netlist.Cells.Select(cell => cell.Width))
        + Words(netlist.Inputs.Select(input => input.Width))
        + Words(netlist.Registers.Select(register => register.Width))
        + Words(netlist.Writes.Select(write => netlist[write.Data].Width))
        + Words(netlist.Effects.SelectMany(effect => effect.Arguments).Select(argument => netlist[argument].Width));

    /// <summary>Memories count in full: only the pages that are written cost anything, but nobody knows which those will be.</summary>
    public static long BytesOf(Netlist netlist) =>
        long.CreateSaturating(netlist.Memories.Sum(memory => (double)BytesOf(memory)) + (sizeof(ulong) * (double)CellsOf(netlist)));

    /// <summary>A kernel keeps a narrow row in 1, 2 or 4 bytes.</summary>
    public static long BytesOf(Memory memory) => memory.Depth * memory.Width switch
    {
        <= 8 => 1,
        <= 16 => 2,
        <= 32 => 4,
        _ => sizeof(ulong) * Bits.WordCount(memory.Width),
    };

    private static long Words(IEnumerable<int> widths) => widths.Sum(width => (long)Bits.WordCount(width));
}
