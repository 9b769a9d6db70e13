namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>
/// Two sides of a graph, improved by the method of Fiduccia and Mattheyses: move every vertex at most once, the best
/// first and even at a loss, and then go back to the best state that was seen.
/// </summary>
internal sealed class Bisection
{
    private const int MostPasses = 6;

    private readonly Hypergraph graph;
    private readonly long target;
    private readonly long slack;

    /// <summary>At twice an edge's number plus a side, how many of its members are there.</summary>
    private readonly int[] counts;

    private readonly long[] gains;
    private readonly bool[] locked;

    /// <summary>By side, with the greatest gain first. An entry is stale once its vertex has another gain.</summary>
    private readonly PriorityQueue<int, long>[] candidates = [new(), new()];

    private long cut;

    /// <summary>The weight on side 1.</summary>
    private long weight;

    /// <param name="graph">Its fixed vertices stay where they are.</param>
    /// <param name="sides">Where each vertex starts: 0 or 1.</param>
    /// <param name="target">The weight that side 1 should have.</param>
    /// <param name="slack">How far from that it may be.</param>
    public Bisection(Hypergraph graph, int[] sides, long target, long slack)
    {
        this.graph = graph;
        this.target = target;
        this.slack = slack;
        Sides = sides;
        counts = new int[2 * graph.Prices.Length];
        gains = new long[graph.Size];
        locked = new bool[graph.Size];
        weight = graph.Weights.Where((_, vertex) => sides[vertex] == 1).Sum();
        for (int edge = 0; edge < graph.Prices.Length; edge++)
        {
            var members = graph.Members[edge];
            foreach (int vertex in members)
            {
                counts[(2 * edge) + sides[vertex]]++;
            }

            cut += IsCut(edge) ? graph.Prices[edge] : 0;
            foreach (int vertex in members)
            {
                int here = counts[(2 * edge) + sides[vertex]];
                gains[vertex] += here == 1 ? graph.Prices[edge] : here == members.Length ? -graph.Prices[edge] : 0;
            }
        }
    }

    public int[] Sides { get; }

    /// <summary>Lower is better: first the weight beyond the slack, then the price of the cut, then the balance.</summary>
    public (long Excess, long Cut, long Skew) Score => (Math.Max(0, Skew - slack), cut, Skew);

    private long Skew => Math.Abs(weight - target);

    public Bisection Refine()
    {
        int passes = 0;
        while (passes < MostPasses && Pass())
        {
            passes++;
        }

        return this;
    }

    /// <summary>Returns whether the score improved.</summary>
    private bool Pass()
    {
        Enlist();
        var moves = new List<int>();
        var best = Score;
        int kept = 0;
        int patience = Math.Clamp(graph.Size / 8, 40, 400);
        while (moves.Count - kept < patience && Choose() is var vertex and not Hypergraph.None)
        {
            locked[vertex] = true;
            Move(vertex);
            moves.Add(vertex);
            if (Score.CompareTo(best) < 0)
            {
                (best, kept) = (Score, moves.Count);
            }
        }

        Array.Fill(locked, true);
        foreach (int vertex in moves.Skip(kept))
        {
            Move(vertex);
        }

        return kept > 0;
    }

    /// <summary>Once the sides are in balance, only vertices on the cut are worth a look.</summary>
    private void Enlist()
    {
        candidates[0].Clear();
        candidates[1].Clear();
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            locked[vertex] = graph.Fixed[vertex] != Hypergraph.None;
            if (Skew > slack || IsOnCut(vertex))
            {
                Adjust(vertex, 0);
            }
        }
    }

    private int Choose()
    {
        int heavy = weight > target ? 1 : 0;
        int fromHeavy = BestOn(heavy);
        int fromLight = Skew > slack ? Hypergraph.None : BestOn(1 - heavy);
        return fromLight != Hypergraph.None && (fromHeavy == Hypergraph.None || gains[fromLight] > gains[fromHeavy]) ? fromLight : fromHeavy;
    }

    private int BestOn(int side)
    {
        while (candidates[side].TryPeek(out int vertex, out long loss))
        {
            // A vertex that would tip the balance further the other way is no cure for it.
            bool overshoots = Skew > slack && graph.Weights[vertex] >= 2 * Skew;
            if (!locked[vertex] && gains[vertex] == -loss && !overshoots)
            {
                return vertex;
            }

            candidates[side].Dequeue();
        }

        return Hypergraph.None;
    }

    private void Move(int vertex)
    {
        int from = Sides[vertex];
        int to = 1 - from;
        foreach (int edge in graph.EdgesAt[vertex])
        {
            long price = graph.Prices[edge];
            int staying = --counts[(2 * edge) + from];
            int waiting = counts[(2 * edge) + to]++;
            long forStaying = (waiting == 0 ? price : 0) + (staying == 1 ? price : 0);
            long forWaiting = (staying == 0 ? -price : 0) + (waiting == 1 ? -price : 0);
            foreach (int member in forStaying == 0 && forWaiting == 0 ? [] : graph.Members[edge])
            {
                long change = Sides[member] == from ? forStaying : forWaiting;
                if (member != vertex && change != 0)
                {
                    Adjust(member, change);
                }
            }
        }

        cut -= gains[vertex];
        gains[vertex] = -gains[vertex];
        weight += (to - from) * graph.Weights[vertex];
        Sides[vertex] = to;
    }

    private void Adjust(int vertex, long change)
    {
        gains[vertex] += change;
        if (!locked[vertex])
        {
            candidates[Sides[vertex]].Enqueue(vertex, -gains[vertex]);
        }
    }

    private bool IsCut(int edge) => counts[2 * edge] > 0 && counts[(2 * edge) + 1] > 0;

    private bool IsOnCut(int vertex)
    {
        foreach (int edge in graph.EdgesAt[vertex])
        {
            if (IsCut(edge))
            {
                return true;
            }
        }

        return false;
    }
}
