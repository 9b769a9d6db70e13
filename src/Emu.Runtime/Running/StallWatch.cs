using System.Diagnostics;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;

namespace Emu.Runtime.Running;

/// <summary>Notices a run in which nothing moves. It counts looks, not time, so a suspended process is not taken for a stalled one.</summary>
internal sealed class StallWatch(IDeployment deployment, HostTiming timing)
{
    private const int Looks = 10;

    private readonly TimeSpan period = (timing.Patience + (4 * timing.LinkDelay)) / Looks;
    private long lookedAt = Stopwatch.GetTimestamp();
    private long lastSteps;
    private (long Steps, int Open) lastPosition;
    private ImmutableArray<PartitionStatus> lastStatuses = [];
    private int stillLooks;

    /// <summary>Takes the steps that all partitions have taken. Returns their statuses if they have stalled.</summary>
    public ImmutableArray<PartitionStatus>? Check(long steps)
    {
        if (steps != lastSteps)
        {
            lastSteps = steps;
            lookedAt = Stopwatch.GetTimestamp();
            stillLooks = 0;
        }

        if (Stopwatch.GetElapsedTime(lookedAt) < period)
        {
            return null;
        }

        // A partition that nothing holds back may go on for ever, so only those that others could wait for count.
        lookedAt = Stopwatch.GetTimestamp();
        var statuses = deployment.Inspect();
        PartitionStatus[] last = [.. statuses.Where(status => status.Step == steps)];
        var position = (statuses.Min(status => status.Step), last.Sum(status => status.AwaitedTokens.Length + status.Unsent.Length));

        // One that is ahead, and long at work on one step, may hold the thread that the slowest need.
        bool isBusy = last.Any(status => status.IsComputing)
            || statuses.Zip(lastStatuses).Any(looks => looks.First.IsComputing && looks.First.Step == looks.Second.Step);
        bool isStill = position == lastPosition && last.Length > 0 && !isBusy;
        stillLooks = isStill ? stillLooks + 1 : 0;
        lastPosition = position;
        lastStatuses = statuses;
        return stillLooks >= Looks ? statuses : null;
    }
}
