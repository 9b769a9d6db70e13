namespace Emu.Frontend.Import;

/// <summary>Names the cells that hold state after their variables, and joins the one-bit latches of a variable into a word.</summary>
internal sealed class StateNames
{
    /// <summary>Slang names a flop by this and its part of the variable, such as <c>queue[2].valid</c>.</summary>
    public const string DriverPrefix = "$driver$";

    private readonly YosysModule module;
    private readonly Dictionary<int, (YosysWire Wire, int Index)> owners = [];

    private StateNames(YosysModule module)
    {
        this.module = module;
        var held = module.Cells.Where(HoldsState).SelectMany(cell => cell.Output.Select(bit => (cell.Scope, bit))).ToHashSet();
        var ports = module.Ports.Select(port => port.Name).ToHashSet();

        // Of several names for a bit, the variable's is most likely the innermost that is all state and no port.
        var likeliestFirst = module.Wires
            .OrderBy(wire => !wire.Bits.All(bit => held.Contains((wire.Scope, bit))))
            .ThenBy(wire => ports.Contains(wire.Name))
            .ThenByDescending(wire => wire.Name.Count('.'));
        foreach (var wire in likeliestFirst)
        {
            foreach (var (index, bit) in wire.Bits.Index().Where(entry => held.Contains((wire.Scope, entry.Item))))
            {
                owners.TryAdd(bit, (wire, index));
            }
        }
    }

    public static bool HoldsState(YosysCell cell) =>
        cell.Role is CellRole.Flop or CellRole.Latch || (cell.Role == CellRole.MemoryRead && cell.Flag("CLK_ENABLE"));

    public static void Assign(YosysModule module)
    {
        var names = new StateNames(module);
        names.JoinLatches();
        foreach (var cell in module.Cells.Where(HoldsState))
        {
            cell.Name = names.NameOf(cell);
        }
    }

    private string NameOf(YosysCell cell)
    {
        if (cell.Name.StartsWith(DriverPrefix, StringComparison.Ordinal))
        {
            return cell.Name[DriverPrefix.Length..];
        }

        if (cell.Output.Length == 0 || !owners.TryGetValue(cell.Output[0], out var owner))
        {
            return cell.Name;
        }

        int low = owner.Wire.Offset + owner.Index;
        return cell.Output.Length switch
        {
            int width when width == owner.Wire.Bits.Length => owner.Wire.Name,
            1 => $"{owner.Wire.Name}[{low}]",
            int width => $"{owner.Wire.Name}[{low + width - 1}:{low}]",
        };
    }

    /// <summary>A joined latch has an enable for each bit.</summary>
    private void JoinLatches()
    {
        var latches = module.Cells
            .Where(cell => cell.Type == "$dlatch" && cell["Q"] is [int bit] && owners.ContainsKey(bit))
            .GroupBy(cell => (owners[cell["Q"][0]].Wire, cell.Span, cell.Flag("EN_POLARITY")));
        var absorbed = new HashSet<YosysCell>();
        foreach (var variable in latches)
        {
            foreach (var run in Neighbours.Runs(variable.OrderBy(Position), Position))
            {
                foreach (string port in (string[])["EN", "D", "Q"])
                {
                    run[0][port] = [.. run.SelectMany(cell => cell[port])];
                }

                absorbed.UnionWith(run.Skip(1));
            }
        }

        module.Cells.RemoveAll(absorbed.Contains);

        int Position(YosysCell cell) => owners[cell["Q"][0]].Index;
    }
}
