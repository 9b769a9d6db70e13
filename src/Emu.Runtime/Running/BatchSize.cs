using System.Diagnostics;

namespace Emu.Runtime.Running;

/// <summary>How many steps to ask of an engine at once: enough to hide the call, and few enough to answer Ctrl-C promptly.</summary>
internal struct BatchSize()
{
    /// <summary>Bounds the wait when an idle design suddenly gets busy.</summary>
    private const long MostSteps = 1 << 14;

    private static readonly TimeSpan Aim = TimeSpan.FromMilliseconds(2);

    public long Steps { get; private set; } = 1;

    public void Adapt(long taken, long startedAt)
    {
        var elapsed = Stopwatch.GetElapsedTime(startedAt);
        if (elapsed > 2 * Aim)
        {
            Steps = Math.Max(1, Steps / 2);
        }
        else if (elapsed < Aim && taken == Steps)
        {
            Steps = Math.Min(MostSteps, Steps * 2);
        }
    }
}
