using System.Diagnostics;
using Emu.Planning;
using Emu.Planning.Quieting;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Running;

/// <summary>Coordinates a cut run: it merges events on the calling thread, and sleeps while there are few.</summary>
internal static class CutRun
{
    /// <summary>So many changes cost about as much to send as the round trips of a hint. Under jitter, a test should meet hints often.</summary>
    private const int LeastNoise = 128;
    private const int LeastNoiseUnderJitter = 2;

    private static readonly TimeSpan MergePeriod = TimeSpan.FromMilliseconds(20);

    /// <summary>Other processes ring with each report, so a look in between finds nothing, and takes a partition's core.</summary>
    private static readonly TimeSpan MergePeriodOfNodes = TimeSpan.FromMilliseconds(200);

    /// <summary>The outcome has a <see cref="Outcome.Stall"/> if the partitions stopped short by themselves.</summary>
    public static Outcome Execute(
        Plan plan, IPartitionHost host, RunGoal goal, RunOptions options, IEventSink sink, Checkpointer? checkpoints, CancellationToken cancellation)
    {
        using var wakeUp = new ManualResetEventSlim(false, spinCount: 0);
        var doorbell = new Doorbell();
        doorbell.Listen(wakeUp);
        using var onCancel = cancellation.Register(doorbell.Ring);
        var job = Job.Of(plan, goal, options);
        if (job.RunsAhead)
        {
            (plan, var hints) = Hints.Apply(Masking.Apply(plan), options.Timing.JitterSeed is null ? LeastNoise : LeastNoiseUnderJitter);
            job = job with { Hints = hints };
        }

        using var deployment = host.Deploy(plan, job, options.Nodes > 0, doorbell, cancellation);
        var merger = new EventMerger(plan, deployment.Events, sink);
        var watch = new StallWatch(deployment, options.Timing);
        Stall? stall = null;
        bool isBehind = false;
        checkpoints?.Begin(deployment);
        var startedAt = DateTime.UtcNow;
        long started = Stopwatch.GetTimestamp();
        deployment.Start();
        while (merger.Steps < goal.Steps && sink.Ending is null && stall is null && !cancellation.IsCancellationRequested)
        {
            deployment.ThrowIfFaulted();
            stall = watch.Check(merger.Steps) is { } statuses ? new Stall(plan, statuses) : null;
            wakeUp.Wait(isBehind ? TimeSpan.Zero : job.Nodes > 1 ? MergePeriodOfNodes : MergePeriod, CancellationToken.None);
            wakeUp.Reset();
            long bound = checkpoints?.Bound ?? goal.Steps;
            merger.Merge(bound);
            isBehind = merger.Steps == bound;
            if (sink.Ending is null)
            {
                checkpoints?.Reach(deployment, merger.Steps);
            }
        }

        var duration = Stopwatch.GetElapsedTime(started);
        if (sink.Ending is null && merger.Steps == goal.Steps)
        {
            checkpoints?.Finish(deployment);
        }

        var ends = deployment.Stop();
        return new Outcome(
            merger.Steps,
            startedAt,
            duration,
            [.. ends.Select((end, index) => new PartitionReport(plan.Partitions[index].Name, end.Node, end.Engine))],
            ends.Select(end => end.Digest).Aggregate((sum, digest) => sum + digest))
        {
            Stall = stall,
            Pace = new Pace(job, [.. ends.Select(end => end.Activity)], merger.Steps, duration),
        };
    }
}
