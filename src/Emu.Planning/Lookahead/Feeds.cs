using Emu.Netlists;
using Emu.Planning.Cutting;

namespace Emu.Planning.Lookahead;

/// <summary>What feeds a register or an array that could be a stage of a chain.</summary>
/// <param name="Gates">The selection logic before it, in its own partition.</param>
/// <param name="Sources">What that reads, but for itself and shared machines: other state, or cells of other partitions.</param>
internal sealed record Feed(ImmutableArray<NetId> Gates, ImmutableArray<NetId> Sources);

/// <summary>Finds the feeds of a design's <i>stores</i>, which are its registers and then its memories, numbered through.</summary>
internal sealed class Feeds
{
    private readonly Netlist design;
    private readonly Ownership ownership;
    private readonly bool[] shared;
    private readonly Drivers drivers;

    public Feeds(Netlist design, Ownership ownership, bool[] shared)
    {
        this.design = design;
        this.ownership = ownership;
        this.shared = shared;
        drivers = new Drivers(design);
        int[] owners = new int[design.Registers.Length + design.Memories.Length];
        for (int partition = 0; partition < ownership.Partitions; partition++)
        {
            foreach (int store in ownership.Registers[partition].Concat(ownership.Memories[partition].Select(memory => design.Registers.Length + memory)))
            {
                owners[store] = partition;
            }
        }

        Owners = [.. owners];
        foreach (var (store, register) in design.Registers.Index())
        {
            Add(store, [register.Next]);
        }

        foreach (var (memory, writes) in Arrays.Find(design))
        {
            Add(design.Registers.Length + memory, writes.SelectMany(write => write.Nets));
        }
    }

    /// <summary>The partition that each store was assigned to.</summary>
    public ImmutableArray<int> Owners { get; }

    /// <summary>Only for the stores that have one.</summary>
    public SortedDictionary<int, Feed> ByStore { get; } = [];

    /// <summary>The store that a cell reads, if it reads one.</summary>
    public int? StoreOf(NetId net) => design[net] switch
    {
        { Kind: CellKind.Register } cell => cell.Index,
        { Kind: CellKind.MemoryRead } cell => design.Registers.Length + cell.Index,
        _ => null,
    };

    private void Add(int store, IEnumerable<NetId> roots)
    {
        var gates = new List<NetId>();
        var sources = new List<NetId>();
        var seen = new HashSet<NetId>();
        if (roots.All(root => Follow(root, ChainTracer.MostGates)) && sources.Count > 0)
        {
            ByStore[store] = new Feed([.. gates], [.. sources]);
        }

        bool Follow(NetId net, int depth)
        {
            foreach (var strand in drivers.Of(net))
            {
                var driver = strand.Bits.Net;
                if (!shared[driver.Index] && seen.Add(driver) && !Take(driver, depth))
                {
                    return false;
                }
            }

            return true;
        }

        bool Take(NetId driver, int depth)
        {
            var cell = design[driver];
            if (cell.Kind == CellKind.Register || Arrays.RowOf(design, cell) is not null || ownership.OwnerOf(driver) != Owners[store])
            {
                sources.AddRange(StoreOf(driver) == store ? [] : [driver]);
                return true;
            }

            gates.Add(driver);
            return depth > 0 && ChainTracer.IsSelection(cell) && cell.Inputs.All(input => Follow(input, depth - 1));
        }
    }
}
