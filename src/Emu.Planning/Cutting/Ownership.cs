using Emu.Netlists;

namespace Emu.Planning.Cutting;

/// <summary>
/// Gives all logic, state and effects to partitions. A memory takes all its ports with it.
/// Constants, top inputs and wiring have no owner: whoever reads them has a copy.
/// </summary>
internal sealed class Ownership
{
    public const int Nobody = -1;

    private readonly int[] owners;

    public Ownership(Netlist netlist, Assignment assignment)
    {
        bool[] live = netlist.ConeOf(netlist.StepRoots());
        owners = [.. netlist.Cells.Select((cell, index) => cell.Kind switch
        {
            _ when !live[index] || cell.IsWiring => Nobody,
            CellKind.Constant or CellKind.Input => Nobody,
            CellKind.Register => assignment.PartitionOf(netlist.Registers[cell.Index].Origin),
            CellKind.MemoryRead => assignment.PartitionOf(netlist.Memories[cell.Index].Origin),
            _ => assignment.PartitionOf(cell.Origin),
        })];
        Partitions = assignment.Names.Length;
        Cells = Share(owners.Length, cell => owners[cell]);
        Registers = Share(netlist.Registers.Length, register => assignment.PartitionOf(netlist.Registers[register].Origin));
        Memories = Share(netlist.Memories.Length, memory => assignment.PartitionOf(netlist.Memories[memory].Origin));
        Writes = Share(netlist.Writes.Length, write => assignment.PartitionOf(netlist.Memories[netlist.Writes[write].Memory].Origin));
        Effects = Share(netlist.Effects.Length, effect => assignment.PartitionOf(netlist.Effects[effect].Origin));

        static ILookup<int, int> Share(int count, Func<int, int> owner) => Enumerable.Range(0, count).ToLookup(owner);
    }

    public int Partitions { get; }

    /// <summary>Like the four below: by partition, the indices of what it owns, in rising order.</summary>
    public ILookup<int, int> Cells { get; }

    public ILookup<int, int> Registers { get; }

    public ILookup<int, int> Memories { get; }

    public ILookup<int, int> Writes { get; }

    public ILookup<int, int> Effects { get; }

    public int OwnerOf(NetId net) => owners[net.Index];

    /// <summary>The nets that a partition's state and effects read.</summary>
    public IEnumerable<NetId> RootsOf(Netlist netlist, int partition) =>
        Registers[partition].Select(register => netlist.Registers[register].Next)
            .Concat(Writes[partition].SelectMany(write => netlist.Writes[write].Nets))
            .Concat(Effects[partition].SelectMany(effect => netlist.Effects[effect].Nets));
}
