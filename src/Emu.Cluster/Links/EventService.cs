using System.Diagnostics;
using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Emu.Runtime.Events;
using Emu.Runtime.Snapshots;
using Google.Protobuf;
using Grpc.Core;

namespace Emu.Cluster.Links;

internal sealed class EventService(JobTable jobs) : Events.EventsBase
{
    /// <summary>A reply is full at this size. It may go over by one event.</summary>
    private const int ReplyWords = 128 * 1024;

    public override Task<PullReply> Pull(PullRequest request, ServerCallContext context) =>
        PullAsync(request, quiet: TimeSpan.Zero, context.CancellationToken);

    public override async Task Follow(PullRequest request, IServerStreamWriter<PullReply> responseStream, ServerCallContext context)
    {
        long started = Stopwatch.GetTimestamp();
        while (true)
        {
            var reply = await PullAsync(request, request.MayDoze ? Stopwatch.GetElapsedTime(started) : TimeSpan.Zero, context.CancellationToken);
            if (context.CancellationToken.IsCancellationRequested)
            {
                return;
            }

            await responseStream.WriteAsync(reply, context.CancellationToken);
            if (reply.News || request.Room.Count == 0)
            {
                return;
            }

            // The reply may have been made for an earlier call, which named fewer partitions.
            request.Hurry &= reply.Runs.Count < request.Room.Count;
        }
    }

    public override Task<PermitReply> Permit(PermitRequest request, ServerCallContext context)
    {
        JobOf(request.Job).Site.Permit(new Leash(request.Horizon, request.Capture));
        return Task.FromResult(new PermitReply());
    }

    public override async Task Collect(CollectRequest request, IServerStreamWriter<StatePart> responseStream, ServerCallContext context)
    {
        // A large state must not be packed on the thread that serves the sockets.
        var state = await JobOf(request.Job).Site.CollectAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        var part = new StatePart();
        int bytes = 0;
        foreach (var record in SnapshotRecords.Of(state))
        {
            part.Records.Add(record.ToByteString());
            bytes += part.Records[^1].Length;
            if (bytes >= ReplyWords * sizeof(ulong))
            {
                await responseStream.WriteAsync(part, context.CancellationToken).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                part = new StatePart();
                bytes = 0;
            }
        }

        await responseStream.WriteAsync(part, context.CancellationToken);
    }

    private NodeJob JobOf(string id) => jobs.Find(id) ?? throw new RpcException(new Status(StatusCode.NotFound, "There is no such job on this node."));

    private async Task<PullReply> PullAsync(PullRequest request, TimeSpan quiet, CancellationToken cancellation)
    {
        if (request.Room.Count == 0 && jobs.Find(request.Job) is null)
        {
            // The coordinator listens from before the job arrives, to know that the node is alive.
            await Task.Delay(Heartbeat.Awake, cancellation);
            return new PullReply();
        }

        var job = JobOf(request.Job);
        if (request.Hurry)
        {
            job.EventsWaiting.Ring();
        }

        return await job.LastReply.For(request.Serial, () => AnswerAsync(job, request, quiet));
    }

    /// <summary>It outlives its call, since a repeat of the call may be waiting for it.</summary>
    private static async Task<PullReply> AnswerAsync(NodeJob job, PullRequest request, TimeSpan quiet)
    {
        if (Heartbeat.DozesAfter(quiet))
        {
            foreach (int partition in request.Room.Keys)
            {
                job.Site[partition].Events.CallAtNextEvent();
            }
        }

        await job.EventsWaiting.WaitAsync(Heartbeat.After(quiet), CancellationToken.None);
        var reply = new PullReply { Reports = { job.Reports.TakeAll().Select(diagnostic => diagnostic.ToMessage()) } };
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

        reply.News = reply.More || reply.Reports.Count > 0 || budget < ReplyWords;
        return reply;
    }

    /// <summary>Moves events to a run, and returns whether any were left behind.</summary>
    private static bool Take(EventQueue queue, int room, int budget, EventRun run)
    {
        run.Steps = queue.Steps;
        bool isLeft = false;
        while (queue.TryPeek(out var oldest))
        {
            if (run.Words.Count >= budget || run.Words.Count + oldest.Length > room)
            {
                isLeft = true;
                break;
            }

            run.Words.AddRange(oldest);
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
