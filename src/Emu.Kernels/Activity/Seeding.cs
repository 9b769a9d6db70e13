using Emu.Kernels.Profiling;
using Emu.Kernels.Scheduling;
using Emu.Netlists;

namespace Emu.Kernels.Activity;

/// <summary>Makes the first, small clusters: each sink and each shared cell, with some of the logic that only it needs.</summary>
internal sealed class Seeding
{
    private const double MostPrivateWork = 12;
    private const double PublishingCost = 4;

    /// <summary>The scheduler never achieves all the laziness that the samples allow.</summary>
    private const double LeastDemand = 0.2;

    private readonly StepGraph graph;
    private readonly Netlist netlist;
    private readonly Profile profile;
    private readonly List<Cluster> clusters = [];
    private readonly List<Cluster>?[] readers;
    private readonly SampleSet[] demand;
    private readonly Dictionary<Cluster, (Wire? Result, double Demand)> roots = [];
    private readonly Dictionary<int, Wire> memories = [];

    private Seeding(StepGraph graph, Profile profile)
    {
        this.graph = graph;
        this.profile = profile;
        netlist = graph.Netlist;
        readers = new List<Cluster>[netlist.Cells.Length];
        demand = new SampleSet[netlist.Cells.Length];
    }

    /// <summary>Clusters in dependency order, and the cluster of each computing cell.</summary>
    public static (List<Cluster> Clusters, Cluster?[] Homes) Apply(StepGraph graph, Profile profile)
    {
        var seeding = new Seeding(graph, profile);
        var homes = seeding.Grow();
        seeding.ConnectMemories();
        seeding.clusters.Reverse();
        foreach (var (position, cluster) in seeding.clusters.Index())
        {
            cluster.Position = position;
            cluster.Load = cluster.Load with { Reads = cluster.Reads.Count, Wakes = cluster.Reads.Sum(wire => wire.ChangeRate) };
        }

        return (seeding.clusters, homes);
    }

    private Cluster?[] Grow()
    {
        // Memory writes are made first, so that they come last.
        foreach (var sink in graph.Sinks.OrderBy(sink => sink.Kind != SinkKind.Memory))
        {
            var cluster = NewCluster(null, 1);
            cluster.Sinks.Add(sink);
            cluster.IsEarly = sink.Kind == SinkKind.Guard;
            var firing = sink.Kind == SinkKind.Effect ? profile.NonZero[sink.Nets[0].Index] : default;
            cluster.Load = cluster.Load with { Work = sink.Kind == SinkKind.Memory ? sink.Nets.Length : 2, When = firing };
            foreach (var (position, net) in sink.Nets.Index())
            {
                int enable = sink.Kind == SinkKind.Memory ? position / 4 * 4 : 0;
                Read(cluster, net, position == enable ? SampleSet.All : profile.NonZero[sink.Nets[enable].Index]);
            }
        }

        bool[] standsAlone = FindLargeTrees();
        bool[] isEarly = netlist.ConeOf(graph.Guard is NetId guard ? [guard] : []);
        var homes = new Cluster?[netlist.Cells.Length];
        for (int index = homes.Length - 1; index >= 0; index--)
        {
            if (readers[index] is not { } users || netlist.Cells[index].Kind == CellKind.Constant)
            {
                continue;
            }

            var cell = netlist.Cells[index];
            if (cell.Inputs.IsEmpty)
            {
                Connect(index, users);
                continue;
            }

            // A read never starts inside a cluster that writes, or two memories could each have to go before the other.
            bool readsForWrite = cell.Kind == CellKind.MemoryRead && users[0].Sinks is [{ Kind: SinkKind.Memory }];
            bool isPrivate = !standsAlone[index] && !readsForWrite && users.TrueForAll(user => user == users[0]);
            homes[index] = isPrivate ? users[0] : NewCluster(Connect(index, users), demand[index].Share);
            homes[index]!.IsEarly = isEarly[index];
            Add(homes[index]!, index);
        }

        return homes;
    }

    private bool[] FindLargeTrees()
    {
        List<NetId> needed = [.. graph.Sinks.SelectMany(sink => sink.Nets)];
        bool[] isLive = netlist.ConeOf(needed);
        var uses = new int[netlist.Cells.Length];
        foreach (var net in netlist.Cells.Where((_, index) => isLive[index]).SelectMany(cell => cell.Inputs).Concat(needed))
        {
            uses[net.Index]++;
        }

        var work = new double[uses.Length];
        var isLarge = new bool[uses.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            work[index] = CellCosts.Of(cell) + cell.Inputs.Sum(input => uses[input.Index] == 1 && !isLarge[input.Index] ? work[input.Index] : 0);
            isLarge[index] = work[index] > MostPrivateWork;
        }

        return isLarge;
    }

    private Cluster NewCluster(Wire? result, double demanded)
    {
        var cluster = new Cluster(clusters.Count);
        clusters.Add(cluster);
        roots[cluster] = (result, Math.Max(demanded, LeastDemand));
        if (result is not null)
        {
            result.Producer = cluster;
            result.PublishingCost = PublishingCost;
            cluster.Load = cluster.Load with { Work = PublishingCost };
            cluster.Results.Add(result);
            foreach (var reader in result.Readers)
            {
                Link(cluster, reader);
            }
        }

        return cluster;
    }

    private static void Link(Cluster first, Cluster second)
    {
        first.After.Add(second);
        second.Before.Add(first);
    }

    private Wire Connect(int index, List<Cluster> users)
    {
        var wire = new Wire(new NetId(index), profile.Changed[index].Share);
        foreach (var user in users)
        {
            wire.Readers.Add(user);
            user.Reads.Add(wire);
        }

        return wire;
    }

    private void Add(Cluster cluster, int index)
    {
        var cell = netlist.Cells[index];
        var (result, rootDemand) = roots[cluster];
        double cost = CellCosts.Of(cell) + cell.Inputs.Count(input => netlist[input].Kind == CellKind.Slice);
        double lazy = cost * Math.Max(demand[index].Share, LeastDemand);
        double eager = Math.Min(cost, lazy / rootDemand);
        result?.PublishingCost += eager - lazy;
        cluster.Load = cluster.Load with { Work = cluster.Load.Work + eager, When = cluster.Load.When | profile.Changed[index] };
        foreach (var (position, input) in cell.Inputs.Index())
        {
            var needed = demand[index];
            if (cell.Kind == CellKind.Mux && position > 0)
            {
                var selected = profile.NonZero[cell.Inputs[0].Index];
                needed &= position == 1 ? selected : ~selected;
            }

            Read(cluster, input, needed);
        }

        if (cell.Kind == CellKind.MemoryRead)
        {
            memories.TryAdd(cell.Index, new Wire(null, 0));
            memories[cell.Index].Readers.Add(cluster);
            cluster.Reads.Add(memories[cell.Index]);
        }
    }

    private void Read(Cluster cluster, NetId net, SampleSet needed)
    {
        int source = graph.SourceOf(net).Source.Index;
        (readers[source] ??= []).Add(cluster);
        demand[source] |= needed;
        cluster.Load = cluster.Load with { When = cluster.Load.When | profile.Changed[net.Index] };
    }

    /// <summary>Every read of a memory comes before its writes, and wakes after one.</summary>
    private void ConnectMemories()
    {
        foreach (var writer in clusters.Where(cluster => cluster.Sinks is [{ Kind: SinkKind.Memory }]))
        {
            var sink = writer.Sinks[0];
            var written = sink.Nets.Where((_, position) => position % 4 == 0)
                .Aggregate(default(SampleSet), (set, enable) => set | profile.NonZero[enable.Index]);
            foreach (var reader in memories.GetValueOrDefault(sink.Index)?.Readers ?? [])
            {
                reader.Load = reader.Load with { When = reader.Load.When | written };
                Link(reader, writer);
            }
        }
    }
}
