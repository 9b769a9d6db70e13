namespace Emu.Netlists;

/// <summary>A clock input of the design. It starts low and first rises at half its period.</summary>
internal sealed record Clock(string Name, long Period);

/// <summary>
/// How the netlist's steps relate to the design's clocks. A cycle is one period of the first clock.
/// It takes one step, unless other clocks have edges inside it. Then each step is one instant at which some clocks
/// change, and a cycle with fewer instants than steps idles just before its last.
/// </summary>
internal sealed record Timebase(ImmutableArray<Clock> Clocks, int StepsPerCycle)
{
    /// <summary>Of a clock that was given none.</summary>
    public const long DefaultPeriod = 10;
    public const long LongestPeriod = 1L << 40;
    public const int MostStepsPerCycle = 1 << 20;

    public static Timebase Plain { get; } = new([], 1);

    /// <summary>The length of a cycle, in the design's time unit.</summary>
    public long Period => Clocks.IsEmpty ? DefaultPeriod : Clocks[0].Period;

    /// <summary>The timebase of some clocks, or null if their periods are out of bounds.</summary>
    public static Timebase? Of(ImmutableArray<Clock> clocks)
    {
        var together = new Timebase(clocks, 1);
        if (clocks.Any(clock => clock.Period is < 1 or > LongestPeriod))
        {
            return null;
        }

        long[] others = [.. clocks.Select(clock => clock.Period).Distinct().Skip(1)];
        long bound = 2 + others.Sum(period => ((2 * together.Period) + period - 1) / period);
        if (others.Length == 0 || bound > MostStepsPerCycle)
        {
            return others.Length == 0 ? together : null;
        }

        // Edges that coincide share a step. The bound can be made exact if the pattern of edges soon repeats.
        for (int cycles = 1; cycles * bound <= MostStepsPerCycle; cycles++)
        {
            if (Array.TrueForAll(others, period => 2 * together.Period * cycles % period == 0))
            {
                return new Timebase(clocks, Enumerable.Range(0, cycles).Max(cycle => together.EdgesIn(cycle).Count));
            }
        }

        return new Timebase(clocks, (int)bound);
    }

    public static Timebase Read(BinaryReader reader)
    {
        var clocks = ImmutableArray.CreateBuilder<Clock>();
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            clocks.Add(new Clock(reader.ReadString(), reader.ReadInt64()));
        }

        return new Timebase(clocks.ToImmutable(), reader.ReadInt32());
    }

    /// <summary>
    /// For each step of a cycle, the time of its edges, in half time units, since a period may be odd. A step sees the values
    /// from just before that time. An idle step repeats the time before it; a step that is a whole cycle gives its rising edge.
    /// </summary>
    public long[] InstantsOf(long cycle)
    {
        var edges = EdgesIn(cycle);
        return StepsPerCycle == 1 ? [edges[0]] : [.. edges[..^1], .. Enumerable.Repeat(edges[^2], StepsPerCycle - edges.Count), edges[^1]];
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Clocks.Length);
        foreach (var clock in Clocks)
        {
            writer.Write(clock.Name);
            writer.Write(clock.Period);
        }

        writer.Write(StepsPerCycle);
    }

    private List<long> EdgesIn(long cycle)
    {
        long start = 2 * Period * cycle;
        var edges = new SortedSet<long>();
        foreach (long period in Clocks.Select(clock => clock.Period).Append(Period))
        {
            for (long edge = ((start / period) + 1) * period; edge <= start + (2 * Period); edge += period)
            {
                edges.Add(edge);
            }
        }

        return [.. edges];
    }
}
