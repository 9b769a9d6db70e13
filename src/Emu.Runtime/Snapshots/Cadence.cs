namespace Emu.Runtime.Snapshots;

/// <summary>When the next checkpoint is due. With no period, that is as often as costs next to nothing.</summary>
/// <param name="period">The time between two, whatever they cost.</param>
/// <param name="thrift">Without a period, checkpoints may take one part in this many of the time.</param>
internal sealed class Cadence(TimeSpan? period, int thrift = 60)
{
    /// <summary>What is lost with a node, and must be run again, when checkpoints are cheap.</summary>
    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(3);

    private TimeSpan takenAt;
    private TimeSpan lastCost;
    private TimeSpan pause = period ?? Shortest;

    /// <summary>
    /// For checkpoints that stay in memory, which may cost a hundredth of the time. Only their transfer is timed. The partitions'
    /// copying and the garbage cost twice that again, since a pause of one node stops its neighbours too.
    /// </summary>
    public static Cadence InMemory() => new(period: null, thrift: 3 * 100);

    public bool IsDueBy(TimeSpan time) => time - takenAt >= pause;

    /// <summary>One slow checkpoint, such as the first, which loads the code, does not put off the next.</summary>
    public void Taken(TimeSpan now, TimeSpan cost)
    {
        pause = period ?? TimeSpan.FromTicks(Math.Max(Shortest.Ticks, thrift * Math.Min(cost.Ticks, lastCost.Ticks)));
        takenAt = now;
        lastCost = cost;
    }
}
