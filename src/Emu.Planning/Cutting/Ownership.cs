using Emu.Netlists;

namespace Emu.Planning.Cutting;

/// <summary>
/// Gives all logic, state and effects to partitions. A memory takes all its ports with it.
/// Constants, top inputs, wiring and shared machines have no owner: whoever reads them has a copy.
/// </summary>
internal sealed class Ownership
{
    public const int Nobody = -1;

    private readonly int[] owners;
    private readonly bool[]? shared;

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
    }

    private Ownership(Ownership before, Netlist netlist, int[] cells, int[] registers, int[] memories, bool[] shared)
    {
        this.shared = shared;
        owners = [.. cells.Select((owner, cell) => shared[cell] ? Nobody : owner)];
        Partitions = before.Partitions;
        Cells = Share(owners.Length, cell => owners[cell]);
        Registers = Share(registers.Length, register => registers[register]);
        Memories = Share(memories.Length, memory => memories[memory]);
        Writes = Share(netlist.Writes.Length, write => memories[netlist.Writes[write].Memory]);
        Effects = before.Effects;
    }

    public int Partitions { get; }

    /// <summary>Like the four below: by partition, the indices of what it owns, in rising order.</summary>
    public ILookup<int, int> Cells { get; }

    public ILookup<int, int> Registers { get; }

    public ILookup<int, int> Memories { get; }

    public ILookup<int, int> Writes { get; }

    public ILookup<int, int> Effects { get; }

    public int OwnerOf(NetId net) => owners[net.Index];

    /// <summary>Whether a net depends on nothing that has an owner, and each reader computes it for itself.</summary>
    public bool IsShared(NetId net) => shared is not null && shared[net.Index];

    /// <summary>Gives the cells, registers and memories these owners. A shared register's owner holds the one that counts as state.</summary>
    public Ownership With(Netlist netlist, int[] cells, int[] registers, int[] memories, bool[] sharedCells) =>
        new(this, netlist, cells, registers, memories, sharedCells);

    /// <summary>The nets that a partition's state and effects read.</summary>
    public IEnumerable<NetId> RootsOf(Netlist netlist, int partition) =>
        Registers[partition].Select(register => netlist.Registers[register].Next)
            .Concat(Writes[partition].SelectMany(write => netlist.Writes[write].Nets))
            .Concat(Effects[partition].SelectMany(effect => netlist.Effects[effect].Nets));

    private static ILookup<int, int> Share(int count, Func<int, int> owner) => Enumerable.Range(0, count).ToLookup(owner);
}
