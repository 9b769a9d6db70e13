using Emu.Netlists;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Finds what the outside needs of each instance. A value that follows from the instance's state alone is a result,
/// which the shared code can leave ready after each step. A path from an input to an output cannot wait for that,
/// so the root repeats its cells.
/// </summary>
internal sealed class InstanceBorder
{
    /// <param name="netlist">The whole.</param>
    /// <param name="owners">For each scope, the instance that holds it, or 0.</param>
    /// <param name="instanceInputs">The nets that instances take from outside.</param>
    public InstanceBorder(Netlist netlist, int[] owners, IEnumerable<NetId> instanceInputs)
    {
        bool[] isSettled = FindSettled(netlist, owners);
        var isSeen = new bool[netlist.Cells.Length];
        NetId[] roots =
        [
            .. netlist.Registers.Where(register => IsOutside(register.Origin)).Select(register => register.Next),
            .. netlist.Writes.Where(write => IsOutside(netlist.Memories[write.Memory].Origin)).SelectMany(write => write.Nets),
            .. netlist.Effects.Where(effect => IsOutside(effect.Origin)).SelectMany(effect => effect.Nets),
            .. netlist.Outputs.Select(output => output.Net),
            .. instanceInputs,
        ];
        Mark(roots);
        CellsRepeated = new int[owners.Length];
        var results = new Stack<NetId>();
        for (int index = isSeen.Length - 1; index >= 0; index--)
        {
            var cell = netlist.Cells[index];
            if (isSeen[index] && isSettled[index] && !cell.Inputs.IsEmpty && !cell.IsWiring)
            {
                results.Push(new NetId(index));
            }
            else if (isSeen[index])
            {
                CellsRepeated[owners[cell.Origin.Scope]] += cell.Inputs.IsEmpty || cell.IsWiring ? 0 : 1;
                Mark(cell.Inputs.AsSpan());
            }
        }

        Results = results.ToLookup(net => owners[netlist[net].Origin.Scope]);

        bool IsOutside(Origin origin) => owners[origin.Scope] == 0;

        void Mark(ReadOnlySpan<NetId> nets)
        {
            foreach (var net in nets)
            {
                isSeen[net.Index] = true;
            }
        }
    }

    /// <summary>By the scope of the instance.</summary>
    public ILookup<int, NetId> Results { get; }

    /// <summary>By the scope of the instance.</summary>
    public int[] CellsRepeated { get; }

    /// <summary>The cells of instances that depend only on their own instance's state and on constants.</summary>
    private static bool[] FindSettled(Netlist netlist, int[] owners)
    {
        var isSettled = new bool[netlist.Cells.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            int owner = owners[cell.Origin.Scope];
            isSettled[index] = owner != 0 && cell.Kind switch
            {
                CellKind.Input => false,
                CellKind.Register => owners[netlist.Registers[cell.Index].Origin.Scope] == owner,
                CellKind.Boundary => netlist[cell.Inputs[0]].Kind == CellKind.Constant,
                CellKind.MemoryRead when owners[netlist.Memories[cell.Index].Origin.Scope] != owner => false,
                _ => true,
            };
            foreach (var input in cell.Inputs)
            {
                var source = netlist[input];
                isSettled[index] &= source.Kind == CellKind.Constant || (isSettled[input.Index] && owners[source.Origin.Scope] == owner);
            }
        }

        return isSettled;
    }
}
