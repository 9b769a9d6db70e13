using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Passes;

namespace Emu.Frontend.Lowering;

/// <summary>Drops the cells that the lowering left behind, and the registers of latches that never show what they hold.</summary>
internal static class Sweep
{
    public static LoweredDesign Finish(Circuit circuit)
    {
        var netlist = circuit.Builder.Build();
        bool[] keptRegisters = new bool[netlist.Registers.Length];
        Array.Fill(keptRegisters, true);
        circuit.Keepers.ForEach(keeper => keptRegisters[netlist[keeper.Held].Index] = false);
        bool[] keptCells = Mark(netlist, keptRegisters);

        int[] registers = Renumber(keptRegisters);
        int[] numbers = Renumber(keptCells);
        Func<NetId, NetId> map = net => new NetId(numbers[net.Index]);
        var cells = netlist.Cells.Where((_, index) => keptCells[index]).Select(cell => cell with
        {
            Inputs = ImmutableArray.CreateRange(cell.Inputs, map),
            Index = cell.Kind == CellKind.Register ? registers[cell.Index] : cell.Index,
        });
        netlist = netlist with { Registers = [.. netlist.Registers.Where((_, index) => keptRegisters[index])] };
        var uninitialised = Enumerable.Range(0, keptRegisters.Length)
            .Where(index => keptRegisters[index])
            .Select(index => circuit.UninitialisedBits.GetValueOrDefault(index, BigInteger.Zero));
        return new LoweredDesign(Rewriting.WithCells(netlist, [.. cells], map), [.. uninitialised], [.. circuit.UninitialisedRows]);
    }

    /// <summary>Marks the cells in use, and any more registers that those read.</summary>
    private static bool[] Mark(Netlist netlist, bool[] registers)
    {
        bool[] cells = new bool[netlist.Cells.Length];
        var pending = new Stack<NetId>(Rewriting.AllRoots(netlist with { Registers = [.. netlist.Registers.Where((_, index) => registers[index])] }));
        while (pending.TryPop(out var net))
        {
            if (cells[net.Index])
            {
                continue;
            }

            cells[net.Index] = true;
            var cell = netlist[net];
            foreach (var input in cell.Inputs)
            {
                pending.Push(input);
            }

            if (cell.Kind == CellKind.Register)
            {
                registers[cell.Index] = true;
                pending.Push(netlist.Registers[cell.Index].Next);
            }
        }

        return cells;
    }

    private static int[] Renumber(bool[] kept)
    {
        int count = 0;
        return Array.ConvertAll(kept, keep => keep ? count++ : -1);
    }
}
