namespace Emu.Planning.Rates;

/// <summary>
/// Tests whether a graph can keep a period, by Bellman-Ford. It ends with either a first firing time for each node, from
/// which all can fire once a period, or a circuit that is too slow. Times are multiplied by the period's denominator.
/// </summary>
internal sealed class Potentials
{
    private const int None = -1;

    private readonly MarkedGraph graph;
    private readonly Ratio period;
    private readonly Int128[] times;

    /// <summary>For each node, the arc that last made it later. Any circuit of such arcs is too slow.</summary>
    private readonly int[] causes;
    private ILookup<int, int>? leaving;

    public Potentials(MarkedGraph graph, Ratio period)
    {
        this.graph = graph;
        this.period = period;
        times = new Int128[graph.Nodes];
        causes = new int[graph.Nodes];
        Array.Fill(causes, None);
        while (Violation is null && Relax())
        {
            Violation = SlowestCircuitOfCauses();
        }
    }

    /// <summary>A circuit that cannot keep the period. If there is one, the times mean nothing.</summary>
    public Circuit? Violation { get; }

    public double TimeOf(int node) => (double)times[node] / period.Tokens;

    /// <summary>The fewest tokens with which an arc holds up no node, if the times stay as they are.</summary>
    public long TokensAtTheseTimes(int arc) => graph.Arcs[arc].Tokens - long.CreateSaturating(Spare(graph.Arcs[arc]) / period.Delay);

    /// <summary>The fewest tokens with which an arc keeps the period, if the other arcs stay as they are.</summary>
    public long FewestTokens(int arc) =>
        LeastSpareAround([arc]) is { } spare ? graph.Arcs[arc].Tokens - long.CreateSaturating(spare / period.Delay) : 0;

    /// <summary>The delay that can be added to each of some arcs out of one node before the period is lost.</summary>
    public double Slack(IReadOnlyList<int> arcs) =>
        LeastSpareAround(arcs) is { } spare ? (double)spare / period.Tokens : double.PositiveInfinity;

    /// <summary>How long a token lies on an arc after its delay is over. Around a circuit, the times cancel.</summary>
    private Int128 Spare(Arc arc) => times[arc.To] - times[arc.From] - ((Int128)arc.Delay * period.Tokens) + ((Int128)arc.Tokens * period.Delay);

    /// <summary>The tightest circuit that starts with one of some arcs out of one node, by Dijkstra's search.</summary>
    private Int128? LeastSpareAround(IReadOnlyList<int> firstArcs)
    {
        leaving ??= Enumerable.Range(0, graph.Arcs.Length).ToLookup(arc => graph.Arcs[arc].From);
        int home = graph.Arcs[firstArcs[0]].From;
        var reached = new HashSet<int>();
        var frontier = new PriorityQueue<int, Int128>(firstArcs.Select(arc => (graph.Arcs[arc].To, Spare(graph.Arcs[arc]))));
        while (frontier.TryDequeue(out int node, out var spare))
        {
            if (node == home)
            {
                return spare;
            }

            foreach (int arc in reached.Add(node) ? leaving[node] : [])
            {
                frontier.Enqueue(graph.Arcs[arc].To, spare + Spare(graph.Arcs[arc]));
            }
        }

        return null;
    }

    private bool Relax()
    {
        bool changed = false;
        for (int index = 0; index < graph.Arcs.Length; index++)
        {
            var arc = graph.Arcs[index];
            var spare = Spare(arc);
            if (spare < 0)
            {
                times[arc.To] -= spare;
                causes[arc.To] = index;
                changed = true;
            }
        }

        return changed;
    }

    private Circuit? SlowestCircuitOfCauses()
    {
        Circuit? slowest = null;
        int[] walks = new int[graph.Nodes];
        for (int start = 0; start < graph.Nodes; start++)
        {
            int node = start;
            while (walks[node] == 0 && causes[node] != None)
            {
                walks[node] = start + 1;
                node = graph.Arcs[causes[node]].From;
            }

            if (walks[node] == start + 1)
            {
                var circuit = CircuitThrough(node);
                slowest = slowest is null || circuit.Period > slowest.Period ? circuit : slowest;
            }
        }

        return slowest;
    }

    private Circuit CircuitThrough(int node)
    {
        var arcs = new Stack<int>([causes[node]]);
        while (graph.Arcs[arcs.Peek()].From != node)
        {
            arcs.Push(causes[graph.Arcs[arcs.Peek()].From]);
        }

        return graph.CircuitOf([.. arcs]);
    }
}
