using Emu.Netlists;
using Emu.Planning.Cutting;
using Emu.Planning.Lookahead;

namespace Emu.Planning;

/// <summary>Cuts a design. Its top inputs are held at zero, and its top outputs and signal names are left out.</summary>
internal static class Planner
{
    /// <param name="netlist">The design.</param>
    /// <param name="assignment">Where to cut it.</param>
    /// <param name="lookahead">Whether to share input-free machines and preload channels. Only partitions in a loop need that.</param>
    public static Plan Cut(Netlist netlist, Assignment assignment, bool lookahead = true)
    {
        var ownership = new Ownership(netlist, assignment);
        var channels = new Crossings(netlist, ownership).ToChannels();
        lookahead &= PartitionLoops.Mark(channels).Contains(true);
        if (lookahead)
        {
            (ownership, channels) = Gathering.Apply(netlist, ownership);
        }

        var plan = new Plan(
            [.. assignment.Names.Select((name, partition) => PartitionBuilder.Build(name, partition, netlist, ownership, channels))],
            channels);
        return lookahead ? Retiming.Apply(plan) : plan;
    }
}
