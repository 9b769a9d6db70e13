using System.Collections.Concurrent;
using Emu.Cluster.Access;
using Emu.Cluster.Grains;
using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Snapshots;
using Orleans.Concurrency;

namespace Emu.Cluster.Coordination;

/// <summary>The grains of one execution of a run. No wait for a grain outlasts a lost node.</summary>
/// <param name="id">Names it on the nodes. Each deployment has its own, so nothing that is left of an earlier one can reach it.</param>
/// <param name="grains">Of a silo in the nodes' cluster.</param>
/// <param name="dialer">Has what the nodes ask of a caller.</param>
/// <param name="nodes">In the order of the job's placement.</param>
/// <param name="reporter">Told the nodes' warnings.</param>
/// <param name="coordinator">Rung when events come, or something fails.</param>
internal sealed class GrainDeployment(
    string id, IGrainFactory grains, Dialer dialer, IReadOnlyList<NodeHandle> nodes, IReporter reporter, IDoorbell coordinator) : IDeployment
{
    private const int UploadBytes = 1 << 20;

    private static readonly TimeSpan TimeToRelease = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan TimeToAnswer = TimeSpan.FromSeconds(2);

    /// <summary>A node's sockets close a moment before its exit is known, and the exit says more.</summary>
    private static readonly TimeSpan TimeToLearnOfExit = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource ending = new();
    private readonly TaskCompletionSource<Exception> fault = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<Report, bool> shown = [];
    private ImmutableArray<SiloAddress> homes = [];
    private List<EventFeed> feeds = [];

    /// <summary>The job on the embedded silo, whose events need no copying.</summary>
    private NodeJob? local;

    /// <summary>Set if the only node is this process.</summary>
    public JobTable? LocalJobs { get; init; }

    /// <summary>Whether nodes without events may tell their progress less often. A live rate, or a short leash, needs it fresh.</summary>
    public bool MayDoze { get; init; }

    public ImmutableArray<EventQueue> Events { get; private set; }

    /// <summary>If it fails, the deployment is disposed.</summary>
    public void Load(Plan plan, Job job, CancellationToken cancellation)
    {
        try
        {
            LoadAndConnect(plan, job, cancellation);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public void Start() => Await(OnEveryGrain(grain => grain.Start()));

    public void Permit(Leash leash)
    {
        local?.Site.Permit(leash);
        Await(Task.WhenAll(feeds.Select(feed => feed.PermitAsync(leash, ending.Token))));
    }

    public Lazy<SavedState> Collect()
    {
        if (local is not null)
        {
            return new(local.Site.CollectAsync().GetAwaiter().GetResult());
        }

        var parts = Await(Task.WhenAll(feeds.Select(feed => feed.CollectAsync(ending.Token))));
        return new(() => SavedState.Join([.. parts.Select(part => part.Value)]));
    }

    public void ThrowIfFaulted()
    {
        local?.Site.ThrowIfFaulted();
        if (fault.Task.IsCompleted)
        {
            throw ExitOfNode() ?? fault.Task.Result;
        }
    }

    public ImmutableArray<PartitionStatus> Inspect() =>
        [.. Await(OnEveryGrain(grain => grain.Inspect())).Select(state => state.Unpack().ToStatus())];

    public ImmutableArray<PartitionEnd> Stop() =>
        [.. Await(OnEveryGrain(grain => grain.Stop())).Select(result => result.Unpack().ToEnd())];

    public void Dispose()
    {
        bool hasFailed = fault.Task.IsCompleted;
        ending.Cancel();
        var released = OnEveryGrain(grain => grain.Release());
        Task.WaitAny([released], hasFailed ? TimeSpan.Zero : TimeToRelease);
        feeds.ForEach(feed => feed.Dispose());
        if (local is not null)
        {
            LocalJobs!.Leave(id);
        }
    }

    private static async Task<bool> Done(Task call)
    {
        await call;
        return true;
    }

    private void LoadAndConnect(Plan plan, Job job, CancellationToken cancellation)
    {
        foreach (var node in nodes)
        {
            _ = WatchAsync(node);
        }

        homes = [.. job.Placement.Select(node => nodes[node].Silo)];
        var spec = job.ToMessage(nodes.Select(node => node.Spec));
        local = LocalJobs?.Join(id, spec, 0, coordinator);
        feeds = local is null ? [.. nodes.Select(FeedFrom)] : [];
        feeds.ForEach(feed => Task.Run(() => FeedAsync(feed), CancellationToken.None));
        Packed<JobSpec> packed = spec;
        var loads = plan.Partitions.Select((partition, index) => Task.Run(() => LoadAsync(index, partition.Netlist, packed)));
        var errors = Await(Task.WhenAll(loads), cancellation);
        if (errors.FirstOrDefault(error => error is not null) is { } first)
        {
            throw first.Unpack().ToException();
        }

        Await(OnEveryGrain(grain => grain.Connect()), cancellation);
        Events = [.. plan.Partitions.Select((partition, index) => local?.Site[index].Events ?? feeds[job.Placement[index]].Add(index, partition.Netlist))];
    }

    /// <summary>Events go out only when every node has told that it has taken their step.</summary>
    private EventFeed FeedFrom(NodeHandle node) =>
        new(id, node.Spec, dialer, coordinator, OnReport) { MayDoze = MayDoze, OnNews = () => feeds.ForEach(feed => feed.Rouse()) };

    private async Task<Packed<Report>?> LoadAsync(int partition, Netlist netlist, Packed<JobSpec> spec)
    {
        byte[] bytes = NetlistWriter.ToBytes(netlist);
        foreach (var (number, part) in bytes.Chunk(UploadBytes).Index())
        {
            await OnGrain(partition, grain => Done(grain.Upload(number * UploadBytes, part.AsImmutable())));
        }

        return await OnGrain(partition, grain => grain.Load(bytes.Length, spec));
    }

    private Task<T> OnGrain<T>(int partition, Func<IPartitionGrain, Task<T>> call) => Task.Run(() =>
    {
        PlannedPlacement.Choose(homes[partition]);
        return Insistence.CallAsync(() => call(grains.GetGrain<IPartitionGrain>(partition, id)), TimeToAnswer, ending.Token);
    });

    private Task<T[]> OnEveryGrain<T>(Func<IPartitionGrain, Task<T>> call) =>
        Task.WhenAll(homes.Select((_, partition) => OnGrain(partition, call)));

    private Task<bool[]> OnEveryGrain(Func<IPartitionGrain, Task> call) => OnEveryGrain(grain => Done(call(grain)));

    private T Await<T>(Task<T> task, CancellationToken cancellation = default)
    {
        Await((Task)task, cancellation);
        return task.Result;
    }

    private void Await(Task task, CancellationToken cancellation = default)
    {
        Task.WaitAny([task, fault.Task], cancellation);
        if (task.Exception?.InnerException is { } cause)
        {
            Fail(cause as DiagnosticException ?? new InfrastructureException(ClusterDiagnostics.NodeFailed("a partition's grain", cause.Message), cause));
        }

        if (!task.IsCompletedSuccessfully)
        {
            throw ExitOfNode() ?? fault.Task.Result;
        }
    }

    private InfrastructureException? ExitOfNode()
    {
        Task[] exits = local is not null ? [] : [.. nodes.Select(node => node.Lost)];
        return exits.Length > 0 && Task.WaitAny(exits, TimeToLearnOfExit) is >= 0 and var index ? new InfrastructureException(nodes[index].Lost.Result) : null;
    }

    private void Fail(Exception reason)
    {
        if (!ending.IsCancellationRequested && fault.TrySetResult(reason))
        {
            coordinator.Ring();
        }
    }

    private void OnReport(Report report)
    {
        if (report.Level == Report.Types.Level.Error)
        {
            Fail(report.ToException());
        }
        else if (shown.TryAdd(report, true))
        {
            reporter.Report(report.ToDiagnostic());
        }
    }

    private async Task WatchAsync(NodeHandle node) => Fail(new InfrastructureException(await node.Lost.WaitAsync(ending.Token).ConfigureAwait(false)));

    private async Task FeedAsync(EventFeed feed)
    {
        try
        {
            await feed.RunAsync(ending.Token);
        }
        catch (Exception cause)
        {
            Fail(cause);
        }
    }
}
