using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Emu.Runtime.Partitions;

/// <summary>Learns what a partition's step costs, by timing a few.</summary>
/// <param name="guess">The nanoseconds to start from.</param>
internal struct StepTimer(double guess)
{
    /// <summary>One step in this many is timed. It is a prime, so as not to beat with the design's own periods.</summary>
    private const int Period = 127;

    /// <summary>The first steps are all timed, so that a slow or short run also learns its costs.</summary>
    private const int FirstTimings = 64;

    private int untimedSteps;
    private long ticks;
    private long timings;

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double Cost { get; private set; } = guess;

    /// <summary>The same over the whole run, whose last steps may be unlike the rest.</summary>
    public double MeanCost { get; private set; } = guess;

    public readonly bool IsTiming => untimedSteps == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start()
    {
        if (IsTiming)
        {
            ticks -= Stopwatch.GetTimestamp();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Stop()
    {
        if (IsTiming)
        {
            ticks += Stopwatch.GetTimestamp();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndStep()
    {
        if (IsTiming)
        {
            Record(ticks, steps: 1);
            ticks = 0;
            untimedSteps = timings < FirstTimings ? 0 : Period - 1;
        }
        else
        {
            untimedSteps--;
        }
    }

    public void Record(long elapsedTicks, long steps)
    {
        // The bound keeps one step in which the thread lost its core from counting for much.
        double nanoseconds = Math.Min(elapsedTicks * 1e9 / Stopwatch.Frequency / steps, (4 * Cost) + 1);
        Cost += (nanoseconds - Cost) / 8;
        MeanCost += (nanoseconds - MeanCost) / ++timings;
    }
}
