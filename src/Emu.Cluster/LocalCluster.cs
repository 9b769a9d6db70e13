using System.Net.Sockets;
using Emu.Cluster.Coordination;
using Emu.Cluster.Nodes;
using Emu.Cluster.Silos;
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
internal sealed class LocalCluster(EngineFactory engines, IReporter reporter, NodeInvocation invocation) : IPartitionHost, IDisposable
{
    private readonly List<NodeProcess> nodes = [];
    private EmbeddedSilo? silo;

    public IReadOnlyList<NodeProcess> Nodes => nodes;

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
        using (reporter.Working(onNodes ? "starting the nodes" : "starting the partitions"))
        {
            AwaitSilo(cancellation);
            var deployment = new GrainDeployment(Silo, nodes[..count], reporter, coordinator);
            try
            {
                deployment.Load(plan, job, cancellation);
                return deployment;
            }
            catch
            {
                deployment.Dispose();
                throw;
            }
        }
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

    private void Grow(int count)
    {
        var primary = Silo;
        while (nodes.Count < count)
        {
            nodes.Add(new NodeProcess($"node{nodes.Count + 1}", invocation, primary));
        }
    }
}
