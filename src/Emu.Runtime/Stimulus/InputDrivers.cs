using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Runtime.Stimulus;

/// <summary>Replaces inputs of a netlist by logic that is added to it. Within a step, that logic reads no replaced input.</summary>
internal sealed class InputDrivers(Netlist netlist)
{
    private readonly Dictionary<int, NetId> drivers = [];

    public NetlistBuilder Builder { get; } = NetlistBuilder.Extending(netlist);

    public void Drive(int port, NetId net) => drivers.Add(port, net);

    public Netlist Build()
    {
        var extended = Builder.Build();
        int kept = 0;
        int[] portNumbers = [.. extended.Inputs.Select((_, port) => drivers.ContainsKey(port) ? -1 : kept++)];

        // The drivers were added last, but a cell must come before its readers.
        bool[] drives = extended.ConeOf(drivers.Values);
        var cells = ImmutableArray.CreateBuilder<Cell>();
        var moved = new NetId[drives.Length];
        foreach (int index in Enumerable.Range(0, drives.Length).OrderBy(index => !drives[index]))
        {
            var cell = extended.Cells[index];
            if (cell.Kind == CellKind.Input && drivers.TryGetValue(cell.Index, out var driver))
            {
                moved[index] = moved[driver.Index];
                continue;
            }

            moved[index] = new NetId(cells.Count);
            cells.Add(cell with
            {
                Inputs = [.. cell.Inputs.Select(input => moved[input.Index])],
                Index = cell.Kind == CellKind.Input ? portNumbers[cell.Index] : cell.Index,
            });
        }

        return Rewriting.WithCells(extended, cells.ToImmutable(), net => moved[net.Index]) with
        {
            Inputs = [.. extended.Inputs.Where((_, port) => portNumbers[port] >= 0)],
        };
    }
}
