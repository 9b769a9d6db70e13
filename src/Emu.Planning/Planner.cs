using Emu.Netlists;
using Emu.Planning.Cutting;

namespace Emu.Planning;

/// <summary>Cuts a design. Its top inputs are held at zero, and its top outputs and signal names are left out.</summary>
internal static class Planner
{
    public static Plan Cut(Netlist netlist, Assignment assignment)
    {
        var ownership = new Ownership(netlist, assignment);
        var channels = new Crossings(netlist, ownership).ToChannels();
        return new Plan(
            [.. assignment.Names.Select((name, partition) => PartitionBuilder.Build(name, partition, netlist, ownership, channels))],
            channels);
    }
}
