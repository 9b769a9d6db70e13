using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Kernels.Lanes;

/// <summary>Joins the writes to one row that follow each other, such as those of a word's bytes. In lanes, each write is a store for each lane.</summary>
internal static class WriteMerging
{
    public static Netlist Apply(Netlist netlist)
    {
        var logic = NetlistBuilder.Extending(netlist).Logic;
        var writes = new List<MemoryWrite>();
        var latest = new int?[netlist.Memories.Length];
        foreach (var write in netlist.Writes)
        {
            if (latest[write.Memory] is int earlier && writes[earlier].Address == write.Address)
            {
                writes[earlier] = Join(logic, writes[earlier], write);
            }
            else
            {
                latest[write.Memory] = writes.Count;
                writes.Add(write);
            }
        }

        return netlist with { Cells = logic.ToImmutable(), Writes = [.. writes] };
    }

    private static MemoryWrite Join(Logic logic, MemoryWrite first, MemoryWrite second)
    {
        var both = logic.Or(logic.And(first.Data, logic.Not(second.Mask)), logic.And(second.Data, second.Mask));
        return first with
        {
            Enable = logic.Or(first.Enable, second.Enable),
            Data = logic.Mux(second.Enable, both, first.Data),
            Mask = logic.Or(WrittenBits(first), WrittenBits(second)),
        };

        NetId WrittenBits(MemoryWrite write) => logic.Mux(write.Enable, write.Mask, logic.Zero(logic.WidthOf(write.Mask)));
    }
}
