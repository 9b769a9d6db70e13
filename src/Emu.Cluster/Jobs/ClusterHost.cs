using System.Globalization;
using Emu.Cluster.Access;
using Emu.Cluster.Coordination;
using Emu.Cluster.Grains;
using Emu.Cluster.Scheduling;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;

namespace Emu.Cluster.Jobs;

/// <summary>Hosts the partitions of one attempt, as grains on the nodes that its job was granted.</summary>
internal sealed class ClusterHost(IGrainFactory grains, Dialer dialer, IClusterMembershipService membership) : IPartitionHost, IDisposable
{
    private readonly CancellationTokenSource abandoned = new();
    private JobRecord record = new();
    private IReporter reporter = SilentReporter.Instance;
    private int stepsPerCycle = 1;
    private volatile JobGraph? graph;

    /// <summary>What the nodes call the partitions of a job's present attempt.</summary>
    public static string DeploymentOf(JobRecord job) => $"{job.Id}-{job.Lease}";

    /// <summary>The number of a deployment's job. That of a local run has none.</summary>
    public static long? JobOf(string deployment) =>
        deployment.Split('-') is [var job, _, ..] && long.TryParse(job, CultureInfo.InvariantCulture, out long number) ? number : null;

    /// <summary>The order's options, for the nodes that the job has. A plan file may name more than those.</summary>
    public RunOptions Fit(JobRecord job, JobOrder order, IReporter user)
    {
        record = job;
        reporter = user;
        stepsPerCycle = order.Design.Timebase.StepsPerCycle;
        var (options, edits) = (order.Options, order.Options.Edits);
        if (options.Assignment is null)
        {
            graph = new JobGraph([job.Summary.Design], [job.Grants[0].Node], []);
            return options with { Nodes = 0 };
        }

        // Where boards decide the nodes, a plan file does not.
        var boards = job.Grants.SelectMany(
            (grant, node) => grant.Boards.Select(claim => (claim.Partition, claim.Board.Port, Node: node))).ToList();
        var placements = boards.Count == 0 ? edits.Nodes : [];
        return options with
        {
            Nodes = job.Grants.Count,
            Place = plan =>
                Placer.Place(
                    plan,
                    [.. job.Grants.Select(grant => grant.Cores)],
                    boards.ToDictionary(board => board.Partition, board => board.Node)),
            Edits = edits with
            {
                Nodes = [.. placements.Select(edit => edit with { Value = ((edit.Value - 1) % job.Grants.Count) + 1 })],
            },
            Offloads = [.. options.Offloads.Select(offload =>
                offload.IsVirtual
                    ? offload
                    : offload with { Port = boards.Single(board => board.Partition == offload.Partition).Port })],
        };
    }

    public IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation)
    {
        Grant[] grants = [.. record.Grants.Take(job.Nodes)];
        graph = new JobGraph([.. plan.Partitions.Select(part => part.Name)], [.. job.Placement.Select(node => grants[node].Node)], plan.Channels)
        {
            Silos = [.. job.Placement.Select(node => SiloAddress.FromParsableString(grants[node].Silo))],
        };
        var deployment = new GrainDeployment(DeploymentOf(record), grains, dialer, [.. grants.Select(HandleOf)], reporter, coordinator);
        deployment.Load(plan, job, cancellation);
        return deployment;
    }

    /// <summary>The partitions and channels, all at one cycle.</summary>
    public JobDetail Graph(long cycles) => graph?.Describe(cycles) ?? new JobDetail();

    /// <summary>The same, with where each partition is and what it has waited for of late.</summary>
    public async Task<JobDetail> InspectAsync(long firstCycle, long cycles)
    {
        if (graph is not { Silos.IsEmpty: false } cut || cycles <= firstCycle)
        {
            return Graph(cycles);
        }

        var states = await Task.WhenAll(cut.Silos.Select(async (silo, partition) =>
        {
            PlannedPlacement.Choose(silo);
            return (await grains.GetGrain<IPartitionGrain>(partition, DeploymentOf(record)).Inspect()).Unpack();
        }));
        return cut.Describe(states, step => firstCycle + (step / stepsPerCycle));
    }

    /// <summary>Ends every wait for a node.</summary>
    public void Abandon() => abandoned.Cancel();

    /// <summary>The token source is only cancelled: watchers that are still ending read its token.</summary>
    public void Dispose() => Abandon();

    private NodeHandle HandleOf(Grant grant)
    {
        var silo = SiloAddress.FromParsableString(grant.Silo);
        var (host, port) = NodeAddress.Parse(grant.Address)!;
        return new NodeHandle(new NodeSpec { Name = grant.Node, Host = host, Port = port, BusyCores = grant.BusyCores }, silo, WatchAsync(grant.Node, silo));
    }

    private async Task<Diagnostic> WatchAsync(string node, SiloAddress silo)
    {
        try
        {
            await membership.MembershipUpdates.FirstAsync(view => view.GetSiloStatus(silo).IsTerminating(), abandoned.Token);
            return ClusterDiagnostics.NodeLost(node, "it is no longer a member of the cluster");
        }
        catch (Exception ended) when (ended is OperationCanceledException or InvalidOperationException)
        {
            return ClusterDiagnostics.NodeLost(node, "the attempt is over");
        }
    }
}
