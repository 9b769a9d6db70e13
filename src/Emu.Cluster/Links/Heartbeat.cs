namespace Emu.Cluster.Links;

/// <summary>
/// How often a node that has no events tells the coordinator its progress. Each reply takes a core from a partition for a moment,
/// and all that wait for that partition lose the time too.
/// </summary>
internal static class Heartbeat
{
    public static readonly TimeSpan Awake = TimeSpan.FromMilliseconds(100);

    private static readonly TimeSpan Slowest = TimeSpan.FromMilliseconds(500);

    /// <summary>The period of a node that may doze. Its progress is never stale by much of the time for which it has had no news.</summary>
    public static TimeSpan After(TimeSpan quiet) => TimeSpan.FromTicks(Math.Clamp(quiet.Ticks / 10, Awake.Ticks, Slowest.Ticks));

    public static bool DozesAfter(TimeSpan quiet) => After(quiet) > Awake;
}
