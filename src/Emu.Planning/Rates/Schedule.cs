namespace Emu.Planning.Rates;

/// <summary>When each node fires, for ever: a lead-in, and then a pattern that repeats.</summary>
/// <param name="LeadIn">For each node, the times of its firings before the pattern.</param>
/// <param name="Pattern">For each node, the times of its firings in the first period. All have as many.</param>
/// <param name="Period">The time after which the pattern repeats.</param>
internal sealed record Schedule(ImmutableArray<ImmutableArray<double>> LeadIn, ImmutableArray<ImmutableArray<double>> Pattern, double Period)
{
    /// <summary>Bounds the search for a pattern, in arcs visited.</summary>
    private const long MostWork = 1 << 22;

    public int Firings => Pattern[0].Length;

    /// <summary>One firing in each period. Every live graph has such a schedule, at its own period and at any longer one.</summary>
    public static Schedule Even(MarkedGraph graph, Ratio period)
    {
        var potentials = new Potentials(graph, period);
        var nodes = Enumerable.Range(0, graph.Nodes);
        return new Schedule(
            [.. nodes.Select(_ => ImmutableArray<double>.Empty)],
            [.. nodes.Select(node => ImmutableArray.Create(potentials.TimeOf(node)))],
            period.Value);
    }

    /// <summary>
    /// Every node fires as soon as it can, with the first tokens there at time zero. Null if that does not soon repeat:
    /// parts that are not joined have their own rates, and two circuits of nearly the same pace take long to settle.
    /// </summary>
    public static Schedule? Earliest(MarkedGraph graph)
    {
        var period = graph.Period();
        var order = graph.FiringOrder();
        var entering = graph.Arcs.ToLookup(arc => arc.To);
        long memory = graph.Arcs.Max(arc => arc.Tokens);
        var rounds = new List<long[]>();
        for (long count = 4 * (memory + period.Tokens); count * graph.Arcs.Length <= MostWork && order.Length == graph.Nodes; count *= 2)
        {
            while (rounds.Count < count)
            {
                Fire(rounds, order, entering);
            }

            if (FindPattern(rounds, period, memory) is { } schedule)
            {
                return schedule;
            }
        }

        return null;
    }

    /// <summary>The time of a node's firing, numbered from zero.</summary>
    public double TimeOf(int node, int firing)
    {
        int beyond = firing - LeadIn[node].Length;
        return beyond < 0 ? LeadIn[node][firing] : Pattern[node][beyond % Firings] + (beyond / Firings * Period);
    }

    private static void Fire(List<long[]> rounds, ImmutableArray<int> order, ILookup<int, Arc> entering)
    {
        long[] times = new long[order.Length];
        rounds.Add(times);
        foreach (int node in order)
        {
            foreach (var arc in entering[node].Where(arc => arc.Tokens < rounds.Count))
            {
                times[node] = Math.Max(times[node], rounds[^(1 + (int)arc.Tokens)][arc.From] + arc.Delay);
            }
        }
    }

    /// <summary>A round depends only on the last <paramref name="memory"/> rounds, so once that many repeat, all do.</summary>
    private static Schedule? FindPattern(List<long[]> rounds, Ratio period, long memory)
    {
        for (int firings = (int)period.Tokens; firings <= rounds.Count / 2; firings += (int)period.Tokens)
        {
            long shift = firings / period.Tokens * period.Delay;
            int start = rounds.Count - firings;
            while (start > 0 && rounds[start - 1].Select(time => time + shift).SequenceEqual(rounds[start - 1 + firings]))
            {
                start--;
            }

            if (rounds.Count - firings - start >= memory)
            {
                return new Schedule(ByNode(rounds[..start]), ByNode(rounds[start..(start + firings)]), shift);
            }
        }

        return null;

        ImmutableArray<ImmutableArray<double>> ByNode(List<long[]> some) =>
            [.. rounds[0].Select((_, node) => some.Select(round => (double)round[node]).ToImmutableArray())];
    }
}
