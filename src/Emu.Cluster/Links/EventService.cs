using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Emu.Runtime.Events;
using Grpc.Core;

namespace Emu.Cluster.Links;

internal sealed class EventService(JobTable jobs, ReportQueue reports) : Events.EventsBase
{
    /// <summary>A reply is full at this size. It may go over by one event.</summary>
    private const int ReplyWords = 128 * 1024;

    /// <summary>Each call takes a core from a partition for a moment, and all that wait for it lose that time too.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(50);

    public override async Task<PullReply> Pull(PullRequest request, ServerCallContext context)
    {
        if (jobs.Find(request.Job) is not { } job)
        {
            // The coordinator listens from before the job arrives, to know that the node is alive.
            await Task.Delay(LongestWait, context.CancellationToken);
            return new PullReply();
        }

        if (!request.Hurry)
        {
            await job.EventsWaiting.WaitAsync(LongestWait, context.CancellationToken);
        }

        var reply = new PullReply { Reports = { reports.TakeAll().Select(diagnostic => diagnostic.ToMessage()) } };
        if (job.Site.Fault is { } fault)
        {
            reply.Reports.Add(fault.ToMessage(job.NodeName));
        }

        // The partition that is furthest behind holds up the output, so it is served first.
        int budget = ReplyWords;
        foreach (var (partition, room) in request.Room.OrderBy(entry => job.Site[entry.Key].Events.OldestStep))
        {
            var run = new EventRun { Partition = partition };
            reply.More |= Take(job.Site[partition].Events, room, budget, run);
            reply.Runs.Add(run);
            budget -= run.Words.Count;
        }

        return reply;
    }

    /// <summary>Moves events to a run, and returns whether any were left behind.</summary>
    private static bool Take(EventQueue queue, int room, int budget, EventRun run)
    {
        run.Steps = queue.Steps;
        bool isLeft;
        while ((isLeft = queue.TryPeek(out var oldest)) && run.Words.Count < budget && run.Words.Count + oldest.Length <= room)
        {
            run.Words.AddSpan(oldest);
            queue.Dequeue();
        }

        run.Steps = Math.Min(run.Steps, queue.OldestStep);
        if (run.Words.Count > 0)
        {
            queue.CallWriter();
        }

        return isLeft;
    }
}
