using Emu.Cluster.Access;
using Emu.Cluster.Jobs;
using Emu.Cluster.Scheduling;
using Emu.Cluster.Silos;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;

namespace Emu.Cluster.Nodes;

/// <summary>
/// A standing node's own affairs: it tells the scheduler that it is there, and clears away what dead coordinators have left on it.
/// </summary>
internal sealed partial class NodeAgent(
    NodeHost host,
    NodeSettings settings,
    ILocalSiloDetails silo,
    IGrainFactory grains,
    JobStore jobs,
    StoreEpoch epoch,
    JobTable table,
    Expulsion expulsion,
    ILogger<NodeAgent> logger) : IHealthCheck
{
    private const string BootId = "/proc/sys/kernel/random/boot_id";

    private static readonly TimeSpan SweepPeriod = TimeSpan.FromSeconds(1);

    /// <summary>Containers on one machine have names of their own, and the same kernel.</summary>
    private static readonly string Machine = File.Exists(BootId) ? File.ReadAllText(BootId).Trim() : Environment.MachineName;

    private readonly Timestamp started = Timestamp.FromDateTime(DateTime.UtcNow);
    private readonly TaskCompletionSource known = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource emptied = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool isLeaving;
    private volatile bool hasStore = true;

    /// <summary>As the scheduler last told it.</summary>
    public ClusterStatus Cluster { get; private set; } = new();

    /// <summary>Completes once the scheduler has heard this node.</summary>
    public Task Known => known.Task;

    public Task RunAsync(CancellationToken cancellation) => Task.WhenAll(
        RepeatAsync(() => PulseAsync().WaitAsync(Roster.PulsePeriod, cancellation), Roster.PulsePeriod, cancellation),
        RepeatAsync(SweepAsync, SweepPeriod, cancellation));

    /// <summary>Completes when the node has no jobs, and will get none.</summary>
    public Task LeaveAsync()
    {
        isLeaving = true;
        return emptied.Task;
    }

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        Task.FromResult(Known.IsCompleted && hasStore && !isLeaving ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy());

    private async Task RepeatAsync(Func<Task> work, TimeSpan period, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(period);
        do
        {
            try
            {
                await work();
            }
            catch (Exception fault) when (!cancellation.IsCancellationRequested)
            {
                LogMissed(fault.Message);
            }
        }
        while (await timer.WaitForNextTickAsync(cancellation));
    }

    private async Task PulseAsync()
    {
        var pulse = new Pulse
        {
            Status = new NodeStatus
            {
                Name = host.Name,
                Address = host.Address.ToString(),
                Cores = settings.Cores,
                MemoryBytes = Environment.WorkingSet,
                Version = typeof(NodeAgent).Assembly.GetName().Version!.ToString(3),
                Started = started,
                Boards = { settings.Boards.Select(board => new BoardPort { Name = board.Board.Name, Port = board.Port }) },
            },
            Silo = silo.SiloAddress.ToParsableString(),
            Machine = Machine,
            MachineCores = Environment.ProcessorCount,
            IsLeaving = isLeaving,
        };
        Cluster = (await grains.Scheduler().Hear(pulse)).Unpack();
        var self = Cluster.Nodes.FirstOrDefault(node => node.Address == pulse.Status.Address && node.Started.Equals(started));
        if (self is not null)
        {
            known.TrySetResult();
        }

        if (pulse.IsLeaving && self?.State == NodeState.Drained)
        {
            emptied.TrySetResult();
        }
    }

    /// <summary>A job's record names its lease before any of its partitions comes here, so one whose lease is gone is over.</summary>
    private async Task SweepAsync()
    {
        try
        {
            if (await jobs.IsWipedAsync(epoch))
            {
                expulsion.Expel("its store has lost all its data");
            }

            var here = table.Ids;
            if (!here.IsEmpty)
            {
                var current = (await jobs.ListLiveAsync()).Select(ClusterHost.DeploymentOf);
                here.Except(current).ToList().ForEach(table.Abandon);
            }

            if (!hasStore)
            {
                hasStore = true;
                LogStoreFound();
            }
        }
        catch (StoreException away) when (hasStore)
        {
            hasStore = false;
            LogStoreLost(away.Diagnostics[0].Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The node waits for its store: {Reason}")]
    private partial void LogStoreLost(string reason);

    [LoggerMessage(LogLevel.Information, "The store answers again")]
    private partial void LogStoreFound();

    [LoggerMessage(LogLevel.Debug, "The scheduler or the store did not answer: {Reason}")]
    private partial void LogMissed(string reason);
}
