namespace Emu.Netlists.Passes;

/// <summary>Removes what cannot be seen. What stays keeps its order.</summary>
internal static class Pruning
{
    /// <summary>Drops the cells that nothing uses. All state and all signals stay.</summary>
    public static Netlist UnusedCells(Netlist netlist) =>
        Keep(netlist, netlist.ConeOf(Rewriting.AllRoots(netlist)), cell => cell.Index);

    /// <summary>Drops the cells that nothing uses, and those of some registers that nothing uses either.</summary>
    /// <param name="netlist">The design.</param>
    /// <param name="mayGo">The numbers of the registers that need not stay.</param>
    /// <returns>What is left, and for each former register whether it stayed.</returns>
    public static (Netlist Netlist, bool[] Stayed) UnusedRegisters(Netlist netlist, IReadOnlySet<int> mayGo)
    {
        var needed = netlist with { Registers = [.. netlist.Registers.Where((_, index) => !mayGo.Contains(index))] };
        var (cells, read, _) = Reach(netlist, Rewriting.AllRoots(needed));
        bool[] stayed = [.. read.Select((isRead, index) => isRead || !mayGo.Contains(index))];
        int[] numbers = Renumber(stayed);
        var left = netlist with { Registers = [.. netlist.Registers.Where((_, index) => stayed[index])] };
        return (Keep(left, cells, cell => cell.Kind == CellKind.Register ? numbers[cell.Index] : cell.Index), stayed);
    }

    /// <summary>
    /// Drops the signals' names, and all logic and state that can never reach an effect or an output.
    /// For runs in which nobody looks at the state.
    /// </summary>
    /// <param name="netlist">The design.</param>
    /// <param name="keepsNames">Whether to keep the names of the nets that stay anyway, for a report.</param>
    public static Netlist UnobservableState(Netlist netlist, bool keepsNames = false)
    {
        var seen = netlist.Effects.SelectMany(effect => effect.Nets).Concat(netlist.Outputs.Select(output => output.Net));
        var (cells, registers, memories) = Reach(netlist, seen);
        int[] registerNumbers = Renumber(registers);
        int[] memoryNumbers = Renumber(memories);
        var observable = netlist with
        {
            Signals = keepsNames ? [.. netlist.Signals.Where(signal => cells[signal.Net.Index])] : [],
            Registers = [.. netlist.Registers.Where((_, index) => registers[index])],
            Memories = [.. netlist.Memories.Where((_, index) => memories[index])],
            Writes = [.. netlist.Writes
                .Where(write => memories[write.Memory])
                .Select(write => write with { Memory = memoryNumbers[write.Memory] })],
        };
        return Keep(observable, cells, cell => cell.Kind switch
        {
            CellKind.Register => registerNumbers[cell.Index],
            CellKind.MemoryRead => memoryNumbers[cell.Index],
            _ => cell.Index,
        });
    }

    /// <summary>Marks all that some nets depend on, in this step or an earlier one.</summary>
    private static (bool[] Cells, bool[] Registers, bool[] Memories) Reach(Netlist netlist, IEnumerable<NetId> roots)
    {
        var cells = new bool[netlist.Cells.Length];
        var registers = new bool[netlist.Registers.Length];
        var memories = new bool[netlist.Memories.Length];
        var writes = netlist.Writes.ToLookup(write => write.Memory);
        var pending = new List<NetId>(roots);
        for (int next = 0; next < pending.Count; next++)
        {
            var net = pending[next];
            if (cells[net.Index])
            {
                continue;
            }

            cells[net.Index] = true;
            var cell = netlist[net];
            pending.AddRange(cell.Inputs.AsSpan());
            if (cell.Kind == CellKind.Register)
            {
                registers[cell.Index] = true;
                pending.Add(netlist.Registers[cell.Index].Next);
            }
            else if (cell.Kind == CellKind.MemoryRead && !memories[cell.Index])
            {
                memories[cell.Index] = true;
                pending.AddRange(writes[cell.Index].SelectMany(write => write.Nets));
            }
        }

        return (cells, registers, memories);
    }

    private static int[] Renumber(bool[] kept)
    {
        int count = 0;
        return [.. kept.Select(keep => keep ? count++ : -1)];
    }

    private static Netlist Keep(Netlist netlist, bool[] kept, Func<Cell, int> newIndex)
    {
        int[] numbers = Renumber(kept);
        Func<NetId, NetId> map = net => new NetId(numbers[net.Index]);
        var cells = netlist.Cells
            .Where((_, index) => kept[index])
            .Select(cell => cell with { Inputs = ImmutableArray.CreateRange(cell.Inputs, map), Index = newIndex(cell) });
        return Rewriting.WithCells(netlist, [.. cells], map);
    }
}
