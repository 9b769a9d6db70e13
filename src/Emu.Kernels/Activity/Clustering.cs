using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Activity;

/// <summary>
/// Divides a step into blocks that can sleep, by a profile. Where the estimate says that the flags would cost more
/// than they save, the step stays whole.
/// </summary>
internal static class Clustering
{
    /// <summary>Instances take turns on shared code, so its flags are harder to predict, and must promise more.</summary>
    private const double MostCostWhenShared = 0.6;

    /// <summary>The blocks in the order in which they run.</summary>
    public static List<Block> Apply(StepGraph graph, Profile profile, bool isShared)
    {
        var (seeds, homes) = Seeding.Apply(graph, profile);
        double whole = seeds.Sum(seed => seed.Load.Work - seed.Results.Sum(wire => wire.PublishingCost))
            + (Load.Read * seeds.SelectMany(seed => seed.Reads).Where(wire => wire.Producer is null).Distinct().Count());
        var clusters = Merging.Apply(seeds);
        double divided = clusters.Sum(cluster => cluster.Load.Cost);
        if (divided > whole * (isShared ? MostCostWhenShared : 1) && graph.Guard is null)
        {
            return [Block.Whole(graph)];
        }

        var blocks = clusters.ToDictionary(cluster => cluster, ToBlock);
        foreach (var (cluster, block) in blocks)
        {
            NoteReads(cluster, block.Sinks.SelectMany(sink => sink.Nets));
        }

        foreach (var (index, cell) in graph.Netlist.Cells.Index())
        {
            if (homes[index]?.Current is Cluster home)
            {
                NoteReads(home, cell.Inputs);
                if (cell.Kind == CellKind.MemoryRead)
                {
                    blocks[home].MemoriesRead.Add(cell.Index);
                }
            }
        }

        return [.. Order(graph, clusters).Select(cluster => blocks[cluster])];

        void NoteReads(Cluster cluster, IEnumerable<NetId> nets)
        {
            foreach (var (source, bits) in nets.Select(graph.SourceOf))
            {
                if (graph.Netlist[source].Kind != CellKind.Constant && homes[source.Index]?.Current != cluster)
                {
                    blocks[cluster].Reads[source] = blocks[cluster].Reads.GetValueOrDefault(source) | bits;
                }
            }
        }
    }

    private static Block ToBlock(Cluster cluster)
    {
        bool canSleep = cluster.Load.Sleeping < cluster.Load.Awake;
        var block = new Block { CanSleep = canSleep, IsEarly = cluster.IsEarly, When = canSleep ? cluster.Load.When : SampleSet.All };
        block.Sinks.AddRange(cluster.Sinks.OrderBy(sink => (sink.Kind, sink.Index)));
        block.Results.AddRange(cluster.Results.Select(wire => wire.Net!.Value).OrderBy(net => net.Index));
        return block;
    }

    /// <summary>
    /// A register that is read after it is replaced needs a copy, so the next cluster is always the one that would
    /// cause the fewest busy copies. Among equals, quiet ones go first, which lines them up to be skipped together.
    /// </summary>
    private static List<Cluster> Order(StepGraph graph, List<Cluster> clusters)
    {
        var writers = clusters
            .SelectMany(cluster => cluster.Sinks.Where(sink => sink.Kind == SinkKind.Register).Select(sink => (sink.Index, cluster)))
            .ToDictionary();
        var waiting = clusters.ToDictionary(cluster => cluster, cluster => cluster.Before.Count);
        var copies = clusters.ToDictionary(cluster => cluster, _ => 0);
        foreach (var (writer, weight) in clusters.SelectMany(Overtaken))
        {
            copies[writer] += weight;
        }

        var ready = new SortedSet<(bool IsLate, int Copies, double Rate, int Position)>(clusters.Where(cluster => waiting[cluster] == 0).Select(Key));
        var byPosition = clusters.ToDictionary(cluster => cluster.Position);
        var order = new List<Cluster>();
        while (ready.Count > 0)
        {
            var next = byPosition[ready.Min.Position];
            ready.Remove(ready.Min);
            order.Add(next);
            foreach (var (writer, weight) in Overtaken(next))
            {
                bool wasReady = ready.Remove(Key(writer));
                copies[writer] -= weight;
                if (wasReady)
                {
                    ready.Add(Key(writer));
                }
            }

            ready.UnionWith(next.After.Where(after => --waiting[after] == 0).Select(Key));
        }

        return order;

        (bool, int, double, int) Key(Cluster cluster) => (!cluster.IsEarly, copies[cluster], cluster.Load.When.Share, cluster.Position);

        IEnumerable<(Cluster Writer, int Weight)> Overtaken(Cluster reader) =>
            from wire in reader.Reads
            where wire.Net is NetId net && graph.Netlist[net].Kind == CellKind.Register
            let writer = writers.GetValueOrDefault(graph.Netlist[wire.Net!.Value].Index)
            where writer is not null && writer != reader
            select (writer, 1 + (int)(100 * wire.ChangeRate));
    }
}
