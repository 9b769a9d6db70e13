using System.Net.Sockets;
using Emu.Cluster.Access;
using Emu.Cluster.Coordination;
using Emu.Cluster.Nodes;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Fpga.Offloading;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;

namespace Emu.Cluster;

/// <summary>
/// Hosts each partition in an Orleans grain: on a silo in this process, or on node processes that join that silo.
/// Nothing is started, or even loaded, until a run needs it. Later runs use the same nodes, and disposing ends them.
/// </summary>
internal sealed class LocalCluster(EngineFactory engines, IReporter reporter, NodeInvocation invocation) : IRecoveringHost, IDisposable
{
    private readonly List<NodeProcess> nodes = [];
    private EmbeddedSilo? silo;

    public IReadOnlyList<NodeProcess> Nodes => nodes;

    /// <inheritdoc cref="GrainDeployment.MayDoze"/>
    public bool MayDoze { get; init; } = true;

    public EmbeddedSilo Silo => silo ??= StartSilo();

    /// <summary>Starts what a run with these options will need, in the background, so that it overlaps with loading the design.</summary>
    public void Prepare(RunOptions options)
    {
        if (options.NeedsHost)
        {
            Grow(Math.Min(options.Nodes, Math.Max(options.Partitions, options.Cut.Length + 1)));
        }
    }

    public IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation)
    {
        int count = onNodes ? job.Nodes : 0;
        Grow(count);
        if (onNodes && !job.Offloads.IsEmpty)
        {
            new BoardRack(engines).Prebuild(job, [.. plan.Partitions.Select(partition => partition.Netlist)], cancellation);
        }

        using (reporter.Working(onNodes ? "starting the nodes" : "starting the partitions"))
        {
            AwaitSilo(cancellation);
            var dialer = Dialer.For(Silo.Secret);
            var deployment = new GrainDeployment(Guid.NewGuid().ToString("N"), Silo.Grains, dialer, Handles(count, cancellation), reporter, coordinator)
            {
                LocalJobs = onNodes ? null : Silo.Jobs,
                MayDoze = MayDoze,
            };
            deployment.Load(plan, job, cancellation);
            return deployment;
        }
    }

    /// <summary>
    /// Starts afresh, with new ports and a new secret. That takes no longer than to replace one node, and whatever hangs or
    /// comes back late has nobody to talk to.
    /// </summary>
    public bool Recover(InfrastructureException fault)
    {
        if (!ClusterDiagnostics.IsNodeLost(fault.Diagnostics[0]))
        {
            return false;
        }

        int count = nodes.Count;
        Dispose();
        Grow(count);
        return true;
    }

    public void Dispose()
    {
        nodes.ForEach(node => node.Dismiss());
        nodes.ForEach(node => node.Dispose());
        nodes.Clear();
        silo?.Dispose();
        silo = null;
    }

    private static InfrastructureException SiloFailure(Exception cause) =>
        new(ClusterDiagnostics.CannotStart("the embedded silo", cause.GetBaseException().Message), cause);

    private EmbeddedSilo StartSilo()
    {
        try
        {
            return new EmbeddedSilo(engines);
        }
        catch (SocketException cause)
        {
            throw SiloFailure(cause);
        }
    }

    private void AwaitSilo(CancellationToken cancellation)
    {
        try
        {
            Silo.Started.Wait(cancellation);
        }
        catch (AggregateException cause)
        {
            throw SiloFailure(cause);
        }
    }

    /// <summary>The first nodes, once they have joined; or with none, the embedded silo.</summary>
    private NodeHandle[] Handles(int count, CancellationToken cancellation) => count == 0
        ? [new NodeHandle(new NodeSpec { Name = PartitionReport.LocalNode }, Silo.Address, new TaskCompletionSource<Diagnostic>().Task)]
        : Arrivals.Await(nodes[..count], cancellation);

    private void Grow(int count)
    {
        var primary = Silo;
        while (nodes.Count < count)
        {
            nodes.Add(new NodeProcess($"node{nodes.Count + 1}", invocation, primary, turn: nodes.LastOrDefault()?.Joined));
        }
    }
}
