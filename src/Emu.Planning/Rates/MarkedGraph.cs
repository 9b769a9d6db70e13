namespace Emu.Planning.Rates;

/// <summary>
/// Firing number n of <paramref name="To"/> comes at least <paramref name="Delay"/>
/// after number n − <paramref name="Tokens"/> of <paramref name="From"/>.
/// </summary>
internal readonly record struct Arc(int From, int To, long Tokens, long Delay);

/// <summary>A closed path, as the numbers of its arcs in order, with their sums.</summary>
internal sealed record Circuit(ImmutableArray<int> Arcs, long Delay, long Tokens)
{
    public Ratio Period => new(Delay, Tokens);
}

/// <summary>A timed marked graph. Its time for each round of firings is the largest, over its circuits, of delay ÷ tokens.</summary>
internal sealed record MarkedGraph(int Nodes, ImmutableArray<Arc> Arcs)
{
    /// <summary>
    /// A slowest circuit, or null if none takes any time. One with no token is a deadlock. Each search finds a circuit
    /// that is slower than the last, until potentials prove that there is none; no step rounds.
    /// </summary>
    public Circuit? CriticalCircuit()
    {
        if (FiringOrder().Length < Nodes)
        {
            // Give each arc without a token some delay, and the others enough tokens to be left alone.
            var starved = this with { Arcs = [.. Arcs.Select(arc => arc with { Delay = 1, Tokens = arc.Tokens == 0 ? 0 : Nodes })] };
            return CircuitOf(new Potentials(starved, new Ratio(1)).Violation!.Arcs);
        }

        Circuit? slowest = null;
        while (new Potentials(this, slowest?.Period ?? new Ratio(0)).Violation is { } slower)
        {
            slowest = slower;
        }

        return slowest;
    }

    public Ratio Period() => CriticalCircuit()?.Period ?? new Ratio(0);

    public Circuit CircuitOf(ImmutableArray<int> arcs) => new(arcs, arcs.Sum(arc => Arcs[arc].Delay), arcs.Sum(arc => Arcs[arc].Tokens));

    /// <summary>The nodes, each after those that it waits for within a round. Deadlocked ones are left out.</summary>
    public ImmutableArray<int> FiringOrder()
    {
        var empty = Arcs.Where(arc => arc.Tokens == 0).ToLookup(arc => arc.From, arc => arc.To);
        int[] waits = new int[Nodes];
        foreach (int node in empty.SelectMany(targets => targets))
        {
            waits[node]++;
        }

        List<int> order = [.. Enumerable.Range(0, Nodes).Where(node => waits[node] == 0)];
        for (int done = 0; done < order.Count; done++)
        {
            foreach (int next in empty[order[done]])
            {
                if (--waits[next] == 0)
                {
                    order.Add(next);
                }
            }
        }

        return [.. order];
    }
}
