namespace Emu.Planning.Partitioning;

/// <summary>A rough price of a cut, quick enough to compare many. Times are nanoseconds for a step, with a core for each partition.</summary>
/// <param name="Uncut">The time of the whole design.</param>
/// <param name="Loads">The time that each partition computes, copies included.</param>
/// <param name="Rounds">The most crossings on a path within a step: 1 if no logic that is sent waits for a token.</param>
/// <param name="Exchange">The time for packing tokens and waiting for them.</param>
/// <param name="Copies">How many copies of cells there are.</param>
internal sealed record Estimate(double Uncut, ImmutableArray<double> Loads, int Rounds, double Exchange, int Copies)
{
    public double Time => Loads.Max() + Exchange;

    /// <summary>How far the heaviest partition is above the mean, as a fraction of it.</summary>
    public double Imbalance => Loads.Max() > 0 ? (Loads.Max() / Loads.Average()) - 1 : 0;

    /// <summary>The partitions that have anything to do.</summary>
    public int Used => Loads.Count(load => load > 0);
}
