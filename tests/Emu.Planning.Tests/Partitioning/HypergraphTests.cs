using Emu.Planning.Partitioning.Hypergraphs;

namespace Emu.Planning.Tests.Partitioning;

public sealed class HypergraphTests
{
    [Fact]
    public void Refinement_keeps_true_accounts_and_never_does_harm()
    {
        for (int seed = 0; seed < 50; seed++)
        {
            var random = new Random(seed);
            var graph = Graph(60, Enumerable.Range(0, 120).Select(_ => Enumerable.Range(0, random.Next(2, 6)).Select(_ => random.Next(60))));
            var bisection = new Bisection(graph, [.. Enumerable.Range(0, 60).Select(_ => random.Next(2))], target: 30, slack: 2);
            var before = bisection.Score;

            var after = bisection.Refine().Score;

            Assert.Equal((0, PriceOf(graph, bisection.Sides), Math.Abs(bisection.Sides.Sum() - 30)), after);
            Assert.True(after.CompareTo(before) <= 0);
        }
    }

    [Fact]
    public void Planted_clusters_are_found()
    {
        const int Clusters = 5;
        const int Size = 2000;
        var random = new Random(0);
        int[] names = [.. Enumerable.Range(0, Size)];
        random.Shuffle(names);
        var inside = Enumerable.Range(0, 4 * Size).Select(edge => new[] { edge % Size, Kin(edge), Kin(edge) });
        var between = Enumerable.Range(0, 10).Select(vertex => new[] { vertex, vertex + 1 });
        var graph = Graph(Size, inside.Concat(between).Select(edge => edge.Select(vertex => names[vertex])));

        int[] parts = Multilevel.Partition(graph, Clusters, new Tolerance(0.03, Lenient: false), seed: 0, CancellationToken.None);

        Assert.Equal(10, PriceOf(graph, parts));

        int Kin(int vertex) => (vertex % Clusters) + (Clusters * random.Next(Size / Clusters));
    }

    [Fact]
    public void Rebalancing_makes_room_for_a_burden_at_the_edge_of_a_part()
    {
        var graph = Graph(100, Enumerable.Range(0, 99).Select(vertex => new[] { vertex, vertex + 1 }));
        int[] parts = [.. Enumerable.Range(0, 100).Select(vertex => vertex / 50)];

        new Polishing(graph, parts, burdens: [20, 0]).Rebalance(tolerance: 0);

        Assert.Equal(Enumerable.Range(0, 100).Select(vertex => vertex < 40 ? 0 : 1), parts);
    }

    private static Hypergraph Graph(int size, IEnumerable<IEnumerable<int>> members)
    {
        var edges = new EdgeSet();
        foreach (var edge in members)
        {
            edges.Add([.. edge], 1);
        }

        return new Hypergraph([.. Enumerable.Repeat(1L, size)], [.. Enumerable.Repeat(Hypergraph.None, size)], edges);
    }

    private static long PriceOf(Hypergraph graph, int[] parts) =>
        graph.Prices.Select((price, edge) => price * (graph.Members[edge].ToArray().DistinctBy(vertex => parts[vertex]).Count() - 1)).Sum();
}
