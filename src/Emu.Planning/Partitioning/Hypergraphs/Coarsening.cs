namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>Makes ever smaller graphs, by joining each vertex to the neighbour from which it would be dearest to part.</summary>
internal sealed class Coarsening
{
    /// <summary>A round that keeps a larger share of the vertices is the last.</summary>
    private const double Stalled = 0.95;

    /// <summary>Vertices are shuffled in runs of this length, which keeps the search in the processor's cache.</summary>
    private const int Run = 4096;

    private readonly Hypergraph graph;
    private readonly long heaviest;
    private readonly int[] leaders;
    private readonly long[] weights;
    private readonly bool[] taken;
    private readonly double[] pulls;
    private readonly List<int> neighbours = [];

    /// <summary>The cluster that gathers vertices with no neighbours to choose from.</summary>
    private int loners = Hypergraph.None;

    private Coarsening(Hypergraph graph, long heaviest)
    {
        this.graph = graph;
        this.heaviest = heaviest;
        leaders = [.. Enumerable.Range(0, graph.Size)];
        weights = [.. graph.Weights];
        taken = new bool[graph.Size];
        pulls = new double[graph.Size];
    }

    /// <summary>Shrinks a graph toward a size. The stack holds each finer graph, with its map to the next, finest last.</summary>
    public static (Hypergraph Coarsest, Stack<(Hypergraph Graph, int[] Map)> Finer) Shrink(Hypergraph graph, int size, Random random)
    {
        var finer = new Stack<(Hypergraph Graph, int[] Map)>();
        while (graph.Size > size && (!finer.TryPeek(out var last) || graph.Size < last.Graph.Size * Stalled))
        {
            int[] map = new Coarsening(graph, 2 * graph.TotalWeight / size).Cluster(random);
            finer.Push((graph, map));
            graph = graph.Contract(map);
        }

        return (graph, finer);
    }

    private int[] Cluster(Random random)
    {
        int[] order = [.. Enumerable.Range(0, graph.Size)];
        for (int start = 0; start < order.Length; start += Run)
        {
            random.Shuffle(order.AsSpan(start, Math.Min(Run, order.Length - start)));
        }

        foreach (int vertex in order)
        {
            if (!taken[vertex] && Partner(vertex) is var leader and not Hypergraph.None)
            {
                leaders[vertex] = leader;
                weights[leader] += weights[vertex];
                taken[leader] = true;
            }
        }

        int count = 0;
        int[] numbers = [.. leaders.Select((leader, vertex) => leader == vertex ? count++ : Hypergraph.None)];
        return [.. leaders.Select(leader => numbers[leader])];
    }

    private int Partner(int vertex)
    {
        Survey(vertex);
        if (neighbours.Count == 0)
        {
            loners = loners != Hypergraph.None && Fits(vertex, loners) ? loners : vertex;
            return loners == vertex ? Hypergraph.None : loners;
        }

        int best = Hypergraph.None;
        double bestRating = 0;
        foreach (int leader in neighbours)
        {
            // Light clusters are favoured, so that none snowballs.
            double rating = pulls[leader] / Math.Sqrt(weights[leader] + weights[vertex]);
            pulls[leader] = 0;
            if (rating > bestRating && Fits(vertex, leader))
            {
                (best, bestRating) = (leader, rating);
            }
        }

        return best;
    }

    private void Survey(int vertex)
    {
        neighbours.Clear();
        foreach (int edge in graph.EdgesAt[vertex])
        {
            var members = graph.Members[edge];
            double pull = (double)graph.Prices[edge] / (members.Length - 1);
            foreach (int member in members.Length > Hypergraph.LargeEdge ? [] : members)
            {
                int leader = leaders[member];
                if (leader == vertex)
                {
                    continue;
                }

                if (pulls[leader] == 0)
                {
                    neighbours.Add(leader);
                }

                pulls[leader] += pull;
            }
        }
    }

    private bool Fits(int vertex, int leader) => weights[vertex] + weights[leader] <= heaviest && graph.Fixed[vertex] == graph.Fixed[leader];
}
