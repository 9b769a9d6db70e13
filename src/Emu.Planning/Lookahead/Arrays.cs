using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Planning.Lookahead;

/// <summary>A chain that the RTL writes as an array can arrive as a memory whose addresses are all constant.</summary>
internal static class Arrays
{
    /// <summary>The memories that are written, and only at constant addresses, with their writes.</summary>
    public static Dictionary<int, MemoryWrite[]> Find(Netlist netlist) => netlist.Writes
        .GroupBy(write => write.Memory)
        .Where(writes => writes.All(write => netlist[write.Address].Kind == CellKind.Constant))
        .ToDictionary(writes => writes.Key, writes => writes.ToArray());

    /// <summary>The row that a cell reads, if it always reads the same.</summary>
    public static long? RowOf(Netlist netlist, Cell cell) =>
        cell.Kind == CellKind.MemoryRead && netlist[cell.Inputs[0]] is { Kind: CellKind.Constant } address && address.Value < netlist.Memories[cell.Index].Depth
            ? (long)address.Value
            : null;

    /// <summary>A view for analysis, in which each such row is a register. Every net keeps its number and its value.</summary>
    public static Netlist AsRegisters(Netlist netlist)
    {
        var arrays = Find(netlist);
        if (arrays.Count == 0)
        {
            return netlist;
        }

        var writes = arrays.Values.SelectMany(all => all).ToLookup(write => (write.Memory, netlist[write.Address].Value));
        var builder = NetlistBuilder.Extending(netlist);
        var numbers = new Dictionary<(int Memory, long Row), int>();
        var replacements = new Dictionary<int, Cell>();
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            if (RowOf(netlist, cell) is not long row || !arrays.ContainsKey(cell.Index))
            {
                continue;
            }

            if (numbers.TryAdd((cell.Index, row), builder.Registers.Count))
            {
                var memory = netlist.Memories[cell.Index];
                var next = writes[(cell.Index, row)].Aggregate(new NetId(index), (held, write) => After(builder.Logic, held, write));
                builder.Registers.Add(new Register($"{memory.Name}[{row}]", cell.Width, next, FirstValue(memory, row), memory.Origin));
            }

            replacements[index] = cell with { Kind = CellKind.Register, Inputs = [], Index = numbers[(cell.Index, row)] };
        }

        var view = builder.Build();
        return view with { Cells = [.. view.Cells.Select((cell, index) => replacements.GetValueOrDefault(index, cell))] };
    }

    private static NetId After(Logic logic, NetId held, MemoryWrite write) =>
        logic.Mux(write.Enable, logic.Or(logic.And(write.Data, write.Mask), logic.And(held, logic.Not(write.Mask))), held);

    private static BigInteger FirstValue(Memory memory, long row)
    {
        int words = Bits.WordCount(memory.Width);
        var segment = memory.Contents.Segments.LastOrDefault(part => part.Address <= row && row < part.Address + (part.Words.Length / words));
        return segment is null ? BigInteger.Zero : Bits.FromWords(segment.Words.AsSpan((int)(row - segment.Address) * words, words));
    }
}
