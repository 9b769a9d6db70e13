namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>Greedy moves of single vertices among all parts. None of them empties a part.</summary>
internal sealed class Polishing
{
    private readonly Hypergraph graph;
    private readonly int[] parts;
    private readonly long[] loads;
    private readonly int[] sizes;

    /// <summary>For each part, the price of the present vertex's edges that reach it.</summary>
    private readonly long[] ties;

    private readonly List<int> reached = [];

    /// <summary>For each part, the last visit to an edge that counted it.</summary>
    private readonly long[] counted;

    private long visit;

    /// <param name="graph">Its fixed vertices stay where they are.</param>
    /// <param name="parts">The part of each vertex, which is changed in place.</param>
    /// <param name="burdens">For each part, the weight that it bears besides its vertices.</param>
    public Polishing(Hypergraph graph, int[] parts, long[] burdens)
    {
        this.graph = graph;
        this.parts = parts;
        loads = [.. burdens];
        sizes = new int[burdens.Length];
        ties = new long[burdens.Length];
        counted = new long[burdens.Length];
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            loads[parts[vertex]] += graph.Weights[vertex];
            sizes[parts[vertex]]++;
        }
    }

    /// <summary>Makes the moves that cheapen the cut and take no part beyond the tolerance.</summary>
    public void Improve(double tolerance)
    {
        long limit = Limit(tolerance);
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            if (BestMove(vertex, limit, Hypergraph.None) is (var part, > 0))
            {
                Move(vertex, part);
            }
        }
    }

    /// <summary>Unloads the parts that are beyond the tolerance, where that costs least for the weight moved.</summary>
    public void Rebalance(double tolerance)
    {
        long limit = Limit(tolerance);
        var movers = new PriorityQueue<int, double>();
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            Offer(vertex);
        }

        while (movers.TryDequeue(out int vertex, out _))
        {
            if (Eviction(vertex) is not var (part, _))
            {
                continue;
            }

            Move(vertex, part);
            foreach (int edge in graph.EdgesAt[vertex])
            {
                foreach (int neighbour in SmallEdge(edge))
                {
                    Offer(neighbour);
                }
            }
        }

        (int Part, long Gain)? Eviction(int vertex) =>
            loads[parts[vertex]] > limit ? BestMove(vertex, limit, Array.IndexOf(loads, loads.Min())) : null;

        void Offer(int vertex)
        {
            if (Eviction(vertex) is var (_, gain))
            {
                movers.Enqueue(vertex, -(double)gain / graph.Weights[vertex]);
            }
        }
    }

    /// <summary>Gives each empty part the heaviest vertex that the most loaded part can spare.</summary>
    public void FillEmptyParts()
    {
        foreach (int part in Enumerable.Range(0, sizes.Length).Where(part => sizes[part] == 0))
        {
            int[] spare = [.. Enumerable.Range(0, graph.Size).Where(CanMove)];
            if (spare.Length == 0)
            {
                return;
            }

            Move(spare.MaxBy(vertex => (loads[parts[vertex]], graph.Weights[vertex])), part);
        }
    }

    private long Limit(double tolerance) => (long)((1 + tolerance) * loads.Average());

    private bool CanMove(int vertex) => graph.Fixed[vertex] == Hypergraph.None && sizes[parts[vertex]] > 1;

    private ReadOnlySpan<int> SmallEdge(int edge) => graph.Members[edge] is { Length: <= Hypergraph.LargeEdge } members ? members : [];

    /// <summary>The best part with room, among those of a vertex's neighbours and one more.</summary>
    private (int Part, long Gain)? BestMove(int vertex, long limit, int fallback)
    {
        if (!CanMove(vertex))
        {
            return null;
        }

        Survey(vertex);
        if (fallback != Hypergraph.None)
        {
            reached.Add(fallback);
        }

        (int Part, long Gain)? best = null;
        foreach (int part in reached)
        {
            long gain = ties[part] - ties[parts[vertex]];
            if (part != parts[vertex] && loads[part] + graph.Weights[vertex] <= limit && (best is null || gain > best.Value.Gain))
            {
                best = (part, gain);
            }
        }

        return best;
    }

    private void Survey(int vertex)
    {
        foreach (int part in reached)
        {
            ties[part] = 0;
        }

        reached.Clear();
        foreach (int edge in graph.EdgesAt[vertex])
        {
            visit++;
            foreach (int member in SmallEdge(edge))
            {
                int part = parts[member];
                if (member == vertex || counted[part] == visit)
                {
                    continue;
                }

                if (ties[part] == 0)
                {
                    reached.Add(part);
                }

                counted[part] = visit;
                ties[part] += graph.Prices[edge];
            }
        }
    }

    private void Move(int vertex, int part)
    {
        loads[parts[vertex]] -= graph.Weights[vertex];
        sizes[parts[vertex]]--;
        parts[vertex] = part;
        loads[part] += graph.Weights[vertex];
        sizes[part]++;
    }
}
