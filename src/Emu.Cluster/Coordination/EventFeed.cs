using System.Collections.Concurrent;
using Emu.Cluster.Links;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Grpc.Core;

namespace Emu.Cluster.Coordination;

/// <summary>Copies the events of one node's partitions into queues in the coordinator's process, as fast as they are read, and notices silence.</summary>
internal sealed class EventFeed(string job, NodeSpec node, ClusterSecret secret, IDoorbell coordinator, Action<Report> onReport)
{
    /// <summary>Silence is counted in single seconds, so that the time for which this process is suspended counts as one.</summary>
    private const int MostSilentSeconds = 15;

    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(20);

    private readonly AsyncDoorbell roomMade = new();
    private readonly ConcurrentDictionary<int, EventQueue> queues = [];

    /// <summary>Only once the node has loaded the partition.</summary>
    public EventQueue Add(int partition, Netlist netlist) => queues[partition] = new EventQueue(netlist, roomMade, coordinator);

    /// <summary>Runs until it is cancelled or the node is lost, and then throws.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var channel = NodeClient.Connect(node.Port, secret);
        var client = new Events.EventsClient(channel);
        bool hurry = false;
        while (true)
        {
            var request = new PullRequest { Job = job, Hurry = hurry, Room = { queues.ToDictionary(queue => queue.Key, queue => queue.Value.Room) } };
            var reply = await PullAsync(client, request, cancellation);
            Apply(reply);
            hurry = reply.More;
            if (hurry && reply.Runs.All(run => run.Words.Count == 0))
            {
                await roomMade.WaitAsync(LongestPause, cancellation);
            }
        }
    }

    private void Apply(PullReply reply)
    {
        foreach (var run in reply.Runs)
        {
            if (!queues[run.Partition].TryWrite(run.Words.ToArray(), run.Steps))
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

    private async Task<PullReply> PullAsync(Events.EventsClient client, PullRequest request, CancellationToken cancellation)
    {
        using var call = client.PullAsync(request, cancellationToken: cancellation);
        for (int second = 0; second < MostSilentSeconds; second++)
        {
            try
            {
                return await call.ResponseAsync.WaitAsync(TimeSpan.FromSeconds(1), cancellation);
            }
            catch (TimeoutException)
            {
                continue;
            }
            catch (RpcException cause)
            {
                throw new InfrastructureException(ClusterDiagnostics.NodeLost(node.Name, "the connection to it broke"), cause);
            }
        }

        throw new InfrastructureException(ClusterDiagnostics.NodeLost(node.Name, $"it has not answered for {MostSilentSeconds} s"));
    }
}
