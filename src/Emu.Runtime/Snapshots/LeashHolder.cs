namespace Emu.Runtime.Snapshots;

/// <summary>
/// Decides the <see cref="Leash"/> of one execution, with no clock or thread of its own. The horizon stays a lead ahead of the
/// slowest partition, and one capture at a time is marked. Steps count from the design's first, and all fall between two cycles.
/// </summary>
/// <param name="first">The step at which the execution begins.</param>
/// <param name="limit">The step at which it ends. Nothing is marked there.</param>
/// <param name="stepsPerCycle">The design's.</param>
/// <param name="leadTime">How long the partitions take to use up a fresh lead.</param>
/// <param name="period">If given, every multiple of this many steps is marked.</param>
internal sealed class LeashHolder(long first, long limit, int stepsPerCycle, TimeSpan leadTime, long? period)
{
    private const long FirstLead = 256;
    private const long LeastLead = 4;

    /// <summary>Reports of progress come in bursts, which must not be taken for the rate.</summary>
    private const int MostGrowth = 16;

    private (long Steps, TimeSpan At)? renewed;
    private long lead;

    /// <summary>The horizon, if no multiple of the period held it back.</summary>
    private long reach = first;
    private long lastMark = first;

    public long Horizon { get; private set; } = first;

    /// <summary>The step of the capture that has been ordered and not collected.</summary>
    public long? Mark { get; private set; }

    /// <param name="steps">Those that all partitions have taken.</param>
    /// <param name="now">Any steady clock.</param>
    /// <param name="wantsCapture">Whether to mark the earliest step that no partition can have passed.</param>
    public void Update(long steps, TimeSpan now, bool wantsCapture)
    {
        if (wantsCapture && Mark is null && Horizon > lastMark && Horizon < limit)
        {
            Mark = lastMark = Horizon;
        }

        if (reach < limit && reach - steps <= lead / 2)
        {
            Renew(steps, now);
        }

        if (Mark is null && NextMultiple() is var multiple && multiple <= reach && multiple < limit)
        {
            Mark = lastMark = multiple;
        }

        Horizon = Math.Min(reach, NextMultiple());
    }

    public void Collected() => Mark = null;

    private void Renew(long steps, TimeSpan now)
    {
        lead = renewed is var (before, at)
            ? Math.Max(LeastLead, (long)((steps - before) * Math.Min(MostGrowth, leadTime / (now - at))))
            : FirstLead;
        renewed = (steps, now);
        var cycles = ((Int128)steps + lead + stepsPerCycle - 1) / stepsPerCycle;
        reach = Math.Clamp(long.CreateSaturating(cycles * stepsPerCycle), reach, limit);
    }

    private long NextMultiple() => period is long steps ? long.CreateSaturating(((Int128)(lastMark / steps) + 1) * steps) : long.MaxValue;
}
