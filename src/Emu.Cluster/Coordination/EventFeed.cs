using System.Collections.Concurrent;
using System.Diagnostics;
using Emu.Cluster.Access;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Snapshots;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using SnapshotRecord = Emu.Runtime.Snapshots.V1.SnapshotRecord;

namespace Emu.Cluster.Coordination;

/// <summary>
/// The coordinator's line to one node. It copies the partitions' events into queues in this process, as fast as they are read,
/// and carries leashes and captured state. Every call can be repeated, so a broken connection loses nothing. Silence loses the node.
/// </summary>
internal sealed class EventFeed : IDisposable
{
    /// <summary>Silence is counted in single seconds, so that the time for which this process is suspended counts as one.</summary>
    private const int MostSilentSeconds = 5;

    /// <summary>A node that builds large kernels may pause for long to collect garbage.</summary>
    private const int MostSilentSecondsWhileLoading = 15;

    /// <summary>Of one call, by the node's own fault. If the job has failed there, a pull brings the reason before these are used up.</summary>
    private const int MostFailures = 10;

    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(20);

    private readonly string job;
    private readonly NodeSpec node;
    private readonly IDoorbell coordinator;
    private readonly Action<Report> onReport;
    private readonly GrpcChannel channel;
    private readonly Events.EventsClient client;
    private readonly AsyncDoorbell roomMade = new();
    private readonly ConcurrentDictionary<int, EventQueue> queues = [];

    /// <summary>Ends the present call. It is set only once that is known to doze, or a slow node might never get to answer.</summary>
    private volatile TaskCompletionSource? alarm;
    private bool hasHeard;

    /// <summary>They add up over calls, since one that is roused ends unanswered.</summary>
    private int silentSeconds;

    public EventFeed(string job, NodeSpec node, Dialer dialer, IDoorbell coordinator, Action<Report> onReport)
    {
        this.job = job;
        this.node = node;
        this.coordinator = coordinator;
        this.onReport = onReport;
        channel = dialer.Connect(node);
        client = new Events.EventsClient(channel);
    }

    /// <summary>Whether the node may tell its progress less often while it has no events. It must then be roused when others have some.</summary>
    public bool MayDoze { get; init; }

    /// <summary>Called after each reply with news.</summary>
    public Action? OnNews { get; init; }

    /// <summary>If the node dozes, asks at once for its progress. Any thread may call it.</summary>
    public void Rouse() => alarm?.TrySetResult();

    /// <summary>Only once the node has loaded the partition.</summary>
    public EventQueue Add(int partition, Netlist netlist) => queues[partition] = new EventQueue(netlist, roomMade, coordinator);

    /// <summary>Runs until it is cancelled or the node is lost, and then throws.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        for (var (serial, hurry) = (1L, false); ;)
        {
            var request = new PullRequest { Job = job, Serial = serial, Hurry = hurry, MayDoze = MayDoze };
            request.Room.Add(queues.ToDictionary(queue => queue.Key, queue => queue.Value.Room));
            var news = await UnlessSilentAsync(PersistAsync(() => FollowOnceAsync(request, cancellation), cancellation), cancellation);

            // A call that did not name a partition may have used up that partition's ring.
            hurry = news is { More: true } || queues.Count > request.Room.Count || alarm is { Task.IsCompleted: true };
            alarm = null;
            if (news is not null)
            {
                serial++;
                OnNews?.Invoke();
            }

            if (news is { More: true } && news.Runs.All(run => run.Words.Count == 0))
            {
                await roomMade.WaitAsync(LongestPause, cancellation);
            }
        }
    }

    /// <summary>Over a broken connection it tries until it is cancelled: <see cref="RunAsync"/> tells when to give up.</summary>
    public Task PermitAsync(Leash leash, CancellationToken cancellation)
    {
        var request = new PermitRequest { Job = job, Horizon = leash.Horizon, Capture = leash.Capture };
        return PersistAsync(() => client.PermitAsync(request, cancellationToken: cancellation).ResponseAsync, cancellation);
    }

    /// <inheritdoc cref="PermitAsync"/>
    /// <returns>The state, which is unpacked only when it is needed. Most checkpoints never are.</returns>
    public Task<Lazy<SavedState>> CollectAsync(CancellationToken cancellation) =>
        PersistAsync(() => CollectOnceAsync(cancellation), cancellation);

    public void Dispose() => channel.Dispose();

    private static bool IsBreak(RpcException cause) => cause.StatusCode is StatusCode.Unavailable or StatusCode.Internal or StatusCode.Cancelled;

    /// <summary>Returns the reply with news, or null if the call ended before there was any.</summary>
    private async Task<PullReply?> FollowOnceAsync(PullRequest request, CancellationToken cancellation)
    {
        using var call = client.Follow(request, cancellationToken: cancellation);
        long started = Stopwatch.GetTimestamp();
        var roused = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        PullReply? last = null;

        // It reads to the end if it can, since a call that is dropped sooner has to be reset.
        try
        {
            while (queues.Count == request.Room.Count)
            {
                var next = call.ResponseStream.MoveNext(CancellationToken.None);
                if (await Task.WhenAny(next, roused.Task) != next || !await next)
                {
                    break;
                }

                Apply(last = call.ResponseStream.Current);
                alarm = MayDoze && Heartbeat.DozesAfter(Stopwatch.GetElapsedTime(started)) ? roused : null;
            }
        }
        catch (RpcException) when (last is not null)
        {
            // The call did its work. To repeat it after news would bring the same events twice.
        }

        return last is { News: true } ? last : null;
    }

    private void Apply(PullReply reply)
    {
        Volatile.Write(ref hasHeard, true);
        foreach (var run in reply.Runs)
        {
            if (!queues[run.Partition].TryWrite(UnsafeCollectionOperations.AsSpan(run.Words), run.Steps))
            {
                throw new InfrastructureException(ClusterDiagnostics.NodeFailed(node.Name, "it sent more events than were asked for"));
            }
        }

        foreach (var report in reply.Reports)
        {
            onReport(report);
        }

        coordinator.Ring();
    }

    private async Task<Lazy<SavedState>> CollectOnceAsync(CancellationToken cancellation)
    {
        using var call = client.Collect(new CollectRequest { Job = job }, cancellationToken: cancellation);
        var parts = await call.ResponseStream.ReadAllAsync(cancellation).ToListAsync(cancellation);
        return new(() => SnapshotRecords.ToState(parts.SelectMany(part => part.Records).Select(SnapshotRecord.Parser.ParseFrom)));
    }

    private async Task<T> PersistAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        int failures = 0;
        while (true)
        {
            try
            {
                return await call();
            }
            catch (RpcException cause) when (cause.StatusCode == StatusCode.NotFound)
            {
                throw new InfrastructureException(ClusterDiagnostics.NodeLost(node.Name, "it no longer has the job"), cause);
            }
            catch (RpcException cause)
            {
                failures += IsBreak(cause) ? 0 : 1;
                if (failures == MostFailures)
                {
                    throw new InfrastructureException(ClusterDiagnostics.NodeFailed(node.Name, $"a call keeps failing: {cause.Status.Detail}"), cause);
                }

                await Task.Delay(NodeClient.RedialPause, cancellation);
            }
        }
    }

    private async Task<T> UnlessSilentAsync<T>(Task<T> answer, CancellationToken cancellation)
    {
        int patience = queues.IsEmpty ? MostSilentSecondsWhileLoading : MostSilentSeconds;
        for (CountSilence(0); silentSeconds < patience; CountSilence(1))
        {
            // Most of these waits time out, and to throw that would take a partition's core for a while.
            await ((Task)answer.WaitAsync(TimeSpan.FromSeconds(1), cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (answer.IsCompleted)
            {
                return await answer;
            }
        }

        throw new InfrastructureException(ClusterDiagnostics.NodeLost(node.Name, $"it has not answered for {patience} s"));

        void CountSilence(int seconds) => silentSeconds = Interlocked.Exchange(ref hasHeard, false) ? 0 : silentSeconds + seconds;
    }
}
