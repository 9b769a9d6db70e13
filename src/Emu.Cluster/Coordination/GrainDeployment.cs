using System.Collections.Concurrent;
using Emu.Cluster.Grains;
using Emu.Cluster.Nodes;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Orleans.Concurrency;

namespace Emu.Cluster.Coordination;

/// <summary>The grains of one run, on these nodes, or with none on the embedded silo. No wait for a grain outlasts a lost node.</summary>
internal sealed class GrainDeployment(EmbeddedSilo silo, IReadOnlyList<NodeProcess> nodes, IReporter reporter, IDoorbell coordinator) : IDeployment
{
    private const int UploadBytes = 1 << 20;

    private static readonly TimeSpan TimeToRelease = TimeSpan.FromSeconds(2);

    /// <summary>A node's sockets close a moment before its exit is known, and the exit says more.</summary>
    private static readonly TimeSpan TimeToLearnOfExit = TimeSpan.FromMilliseconds(250);

    private readonly string id = Guid.NewGuid().ToString("N");
    private readonly CancellationTokenSource ending = new();
    private readonly TaskCompletionSource<Exception> fault = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<Report, bool> shown = [];
    private ImmutableArray<SiloAddress> homes = [];

    /// <summary>The job on the embedded silo, whose events need no copying.</summary>
    private NodeJob? local;

    public ImmutableArray<EventQueue> Events { get; private set; }

    public void Load(Plan plan, Job job, CancellationToken cancellation)
    {
        var arrivals = Await(Task.WhenAll(nodes.Select(node => node.Joined)), cancellation);
        foreach (var node in nodes)
        {
            _ = WatchAsync(node);
        }

        homes = [.. job.Placement.Select(node => nodes.Count == 0 ? silo.Address : arrivals[node].Silo)];
        var spec = job.ToMessage(nodes.Count == 0
            ? [new NodeSpec { Name = PartitionReport.LocalNode }]
            : nodes.Zip(arrivals, (node, arrival) => new NodeSpec { Name = node.Name, Port = arrival.GrpcPort }));
        local = nodes.Count == 0 ? silo.Jobs.Join(id, spec, 0, coordinator) : null;
        List<EventFeed> feeds = [.. nodes.Select((_, node) => new EventFeed(id, spec.Nodes[node], silo.Secret, coordinator, OnReport))];
        feeds.ForEach(feed => Task.Run(() => FeedAsync(feed), CancellationToken.None));
        Packed<JobSpec> packed = spec;
        var errors = Await(OnEveryGrain((grain, partition) => LoadAsync(grain, plan.Partitions[partition].Netlist, packed)), cancellation);
        if (errors.FirstOrDefault(error => error is not null) is { } first)
        {
            throw first.Unpack().ToException();
        }

        Await(OnEveryGrain(grain => grain.Connect()), cancellation);
        Events = [.. plan.Partitions.Select((partition, index) => local?.Site[index].Events ?? feeds[job.Placement[index]].Add(index, partition.Netlist))];
    }

    public void Start() => Await(OnEveryGrain(grain => grain.Start()));

    public void ThrowIfFaulted()
    {
        local?.Site.ThrowIfFaulted();
        if (fault.Task.IsCompleted)
        {
            throw ExitOfNode() ?? fault.Task.Result;
        }
    }

    public ImmutableArray<PartitionStatus> Inspect() =>
        [.. Await(OnEveryGrain((grain, _) => grain.Inspect())).Select(state => state.Unpack().ToStatus())];

    public ImmutableArray<PartitionEnd> Stop() =>
        [.. Await(OnEveryGrain((grain, _) => grain.Stop())).Select(result => result.Unpack().ToEnd())];

    public void Dispose()
    {
        bool hasFailed = fault.Task.IsCompleted;
        ending.Cancel();
        var released = OnEveryGrain(grain => grain.Release());
        Task.WaitAny([released], hasFailed ? TimeSpan.Zero : TimeToRelease);
        if (local is not null)
        {
            silo.Jobs.Leave(id);
        }
    }

    private static async Task<Packed<Report>?> LoadAsync(IPartitionGrain grain, Netlist netlist, Packed<JobSpec> spec)
    {
        foreach (byte[] part in NetlistWriter.ToBytes(netlist).Chunk(UploadBytes))
        {
            await grain.Upload(part.AsImmutable());
        }

        return await grain.Load(spec);
    }

    private Task<T[]> OnEveryGrain<T>(Func<IPartitionGrain, int, Task<T>> call) =>
        Task.WhenAll(homes.Select((home, partition) => Task.Run(() =>
        {
            PlannedPlacement.Choose(home);
            return call(silo.Grains.GetGrain<IPartitionGrain>(partition, id), partition);
        })));

    private Task<bool[]> OnEveryGrain(Func<IPartitionGrain, Task> call) => OnEveryGrain(async (grain, _) =>
    {
        await call(grain);
        return true;
    });

    private T Await<T>(Task<T> task, CancellationToken cancellation = default)
    {
        Task.WaitAny([task, fault.Task], cancellation);
        if (task.Exception?.InnerException is { } cause)
        {
            Fail(cause as DiagnosticException ?? new InfrastructureException(ClusterDiagnostics.NodeFailed("a partition's grain", cause.Message), cause));
        }

        return task.IsCompletedSuccessfully ? task.Result : throw ExitOfNode() ?? fault.Task.Result;
    }

    private InfrastructureException? ExitOfNode()
    {
        Task[] exits = homes.IsEmpty ? [] : [.. nodes.Select(node => node.Lost)];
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

    private async Task WatchAsync(NodeProcess node) => Fail(new InfrastructureException(await node.Lost.WaitAsync(ending.Token).ConfigureAwait(false)));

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
