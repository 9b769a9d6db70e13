using Emu.Netlists;
using Emu.Planning.Cutting;

namespace Emu.Planning.Lookahead;

/// <summary>
/// Prepares a cut for <see cref="Retiming"/>. Small input-free machines are shared, and each register chain goes to the
/// partition that feeds it, whichever module it was written in. Every ownership is exact, so these choices only affect speed.
/// </summary>
internal sealed class Gathering
{
    private const int MostRounds = 8;

    private readonly Netlist design;
    private readonly Ownership assigned;
    private readonly bool[] shared;
    private readonly Feeds feeds;
    private readonly ILookup<int?, int> fedBy;
    private readonly Lazy<ChainTracer> tracer;

    /// <summary>The stores whose move has turned out to be of no use.</summary>
    private readonly HashSet<int> staying = [];

    private Gathering(Netlist design, Ownership assigned)
    {
        this.design = design;
        this.assigned = assigned;
        shared = SharedMachines.Find(design, assigned);
        feeds = new Feeds(design, assigned, shared);
        fedBy = feeds.ByStore
            .SelectMany(entry => entry.Value.Sources.Select(source => (Source: feeds.StoreOf(source), Store: entry.Key)))
            .ToLookup(edge => edge.Source, edge => edge.Store);
        tracer = new(() =>
        {
            var traced = Arrays.AsRegisters(design);
            return new ChainTracer(traced, net => net.Index < shared.Length ? shared[net.Index] : traced[net].Kind == CellKind.Constant);
        });
    }

    /// <summary>Moves all that can move, and then takes back the moves that gave no lookahead, until none is left.</summary>
    public static (Ownership Ownership, ImmutableArray<Channel> Channels) Apply(Netlist design, Ownership assigned)
    {
        var gathering = new Gathering(design, assigned);
        for (int round = 0; ; round++)
        {
            int[] homes = round < MostRounds ? gathering.MoveUpstream() : [.. gathering.feeds.Owners];
            HashSet<int> moved = [.. gathering.feeds.ByStore.Keys.Where(store => homes[store] != gathering.feeds.Owners[store])];
            var ownership = gathering.OwnershipOf(homes, moved);
            var channels = new Crossings(design, ownership).ToChannels();
            var useless = gathering.PastTaps(moved, channels);
            useless = useless.Count > 0 ? useless : gathering.WithoutGain(moved, ownership, channels);
            if (useless.Count == 0)
            {
                return (ownership, channels);
            }

            gathering.staying.UnionWith(useless);
        }
    }

    /// <summary>A store follows its sources, if they are all in one partition. The count stops a ring from chasing itself.</summary>
    private int[] MoveUpstream()
    {
        int[] homes = [.. feeds.Owners];
        int[] moves = new int[homes.Length];
        var pending = new Queue<int>(feeds.ByStore.Keys);
        while (pending.TryDequeue(out int store))
        {
            var sources = feeds.ByStore[store].Sources;
            int home = HomeOf(sources[0]);
            if (home != homes[store] && !staying.Contains(store) && sources.All(source => HomeOf(source) == home) && moves[store]++ < assigned.Partitions)
            {
                homes[store] = home;
                foreach (int next in fedBy[store])
                {
                    pending.Enqueue(next);
                }
            }
        }

        return homes;

        int HomeOf(NetId net) => feeds.StoreOf(net) is int store ? homes[store] : assigned.OwnerOf(net);
    }

    private Ownership OwnershipOf(int[] homes, HashSet<int> moved)
    {
        int[] owners = new int[design.Cells.Length];
        for (var net = new NetId(0); net.Index < owners.Length; net = new NetId(net.Index + 1))
        {
            bool isOwned = assigned.OwnerOf(net) != Ownership.Nobody;
            owners[net.Index] = isOwned && feeds.StoreOf(net) is int store ? homes[store] : assigned.OwnerOf(net);
        }

        foreach (int store in moved)
        {
            foreach (var gate in feeds.ByStore[store].Gates)
            {
                owners[gate.Index] = homes[store];
            }
        }

        return assigned.With(design, owners, homes[..design.Registers.Length], homes[design.Registers.Length..], shared);
    }

    /// <summary>The moved stores whose old partition reads their source anyway. Moving those only widens the channel.</summary>
    private List<int> PastTaps(HashSet<int> moved, ImmutableArray<Channel> channels)
    {
        var received = channels.SelectMany(channel => channel.Pieces.Select(piece => (piece.Net, channel.Destination))).ToHashSet();
        return [.. moved.Where(store => feeds.ByStore[store].Sources.Any(source => received.Contains((source, feeds.Owners[store]))))];
    }

    /// <summary>The moved stores of each chain that ends in no channel, or in one that has no lookahead.</summary>
    private List<int> WithoutGain(HashSet<int> moved, Ownership ownership, ImmutableArray<Channel> channels)
    {
        var gateUsers = moved.SelectMany(store => feeds.ByStore[store].Gates.Select(gate => (gate, store))).ToLookup(use => use.gate, use => use.store);
        var gaining = new List<int>();
        var losing = new List<int>();
        foreach (var channel in channels)
        {
            var stores = channel.Pieces.SelectMany(piece => feeds.StoreOf(piece.Net) is int store ? [store] : gateUsers[piece.Net]);
            int[] carried = [.. stores.Where(moved.Contains)];
            if (carried.Length > 0)
            {
                var chain = tracer.Value.Trace(channel.Pieces, net => net.Index < shared.Length && ownership.OwnerOf(net) != channel.Source);
                (chain is null ? losing : gaining).AddRange(carried);
            }
        }

        return [.. moved.Except(UpstreamOf(gaining, moved)).Union(UpstreamOf(losing, moved))];
    }

    private HashSet<int> UpstreamOf(List<int> stores, HashSet<int> moved)
    {
        var found = new HashSet<int>();
        var pending = new Stack<int>(stores);
        while (pending.TryPop(out int store))
        {
            foreach (var source in moved.Contains(store) && found.Add(store) ? feeds.ByStore[store].Sources : [])
            {
                if (feeds.StoreOf(source) is int earlier)
                {
                    pending.Push(earlier);
                }
            }
        }

        return found;
    }
}
