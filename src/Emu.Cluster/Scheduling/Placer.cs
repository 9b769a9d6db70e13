using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Planning.Partitioning.Hypergraphs;
using Emu.Runtime.Forecasting;

namespace Emu.Cluster.Scheduling;

/// <summary>Spreads the partitions of a plan over nodes: work in proportion to cores, and those that talk most on one node.</summary>
internal static class Placer
{
    /// <summary>
    /// Of a channel in a loop with no lookahead, which takes a trip between nodes in every step. One that goes one way costs a word.
    /// </summary>
    private const long PriceOfWaiting = 4096;

    /// <summary>Uneven work costs a fraction of the rate, and a loop between nodes can cost nearly all of it.</summary>
    private static readonly Tolerance Unevenness = new(0.2, Lenient: true);

    /// <summary>The node of each partition. No node is left without one.</summary>
    /// <param name="plan">With no fewer partitions than there are nodes.</param>
    /// <param name="cores">Those of each node.</param>
    /// <param name="homes">By name, the nodes of the partitions that must be where their boards are.</param>
    public static ImmutableArray<int> Place(Plan plan, IReadOnlyList<int> cores, IReadOnlyDictionary<string, int> homes) => Place(
        [.. plan.Partitions.Select(partition => HostModel.Estimate(partition.Netlist))],
        plan.Channels,
        cores,
        [.. plan.Partitions.Select(partition => homes.GetValueOrDefault(partition.Name, Hypergraph.None))]);

    public static ImmutableArray<int> Place(
        long[] costs, ImmutableArray<Channel> channels, IReadOnlyList<int> cores, int[]? homes = null)
    {
        homes ??= [.. costs.Select(_ => Hypergraph.None)];
        var edges = new EdgeSet();
        foreach (var (channel, isInLoop) in channels.Zip(PartitionLoops.Mark(channels)))
        {
            long waiting = isInLoop ? PriceOfWaiting / (channel.Preloaded.Length + 1) : 0;
            edges.Add([channel.Source, channel.Destination], waiting + Netlists.Bits.WordCount(channel.Width));
        }

        // The partitioner makes equal parts, so each node starts with ballast for the cores that it lacks.
        long workOfCore = costs.Sum() / cores.Sum();
        var graph = new Hypergraph(
            [.. costs, .. cores.Select(count => (cores.Max() - count) * workOfCore)],
            [.. homes, .. Enumerable.Range(0, cores.Count)],
            edges);
        int[] nodes = Multilevel.Partition(graph, cores.Count, Unevenness, seed: 1, CancellationToken.None)[..costs.Length];
        foreach (int empty in Enumerable.Range(0, cores.Count).Except(nodes).ToList())
        {
            var movable = Enumerable.Range(0, nodes.Length).Where(partition => homes[partition] == Hypergraph.None);
            nodes[movable.MaxBy(partition => (nodes.Count(node => node == nodes[partition]), partition))] = empty;
        }

        return [.. nodes];
    }
}
