using Emu.Cluster.Access;
using Emu.Cluster.Coordination;
using Emu.Cluster.Links;
using Emu.Cluster.Nodes;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

/// <summary>Real nodes, with a relay before each one's tokens and events. Their host cannot roll back, so only reconnecting saves a run.</summary>
public sealed class ReconnectionTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    [Fact]
    public void A_run_goes_on_through_reset_connections()
    {
        using var host = new RelayedHost(shared.Cluster);
        var options = Striking(50, _ => host.Relays.ForEach(relay => relay.Reset()));

        Assert.Equal(Runs.ReferenceOf(Designs.RoundTrip(), options), Runs.TraceOf(Designs.RoundTrip(), options, host));

        Assert.All(host.Relays, relay => Assert.InRange(relay.Connections, 10, int.MaxValue));
    }

    [Fact]
    public void A_run_goes_on_when_its_token_stream_falls_silent()
    {
        using var host = new RelayedHost(shared.Cluster);
        var options = Striking(600, _ => host.Relays.ForEach(relay => relay.SilenceTokens()));

        Assert.Equal(Runs.ReferenceOf(Designs.RoundTrip(), options), Runs.TraceOf(Designs.RoundTrip(), options, host));
        Assert.InRange(host.Relays[1].Connections, 3, int.MaxValue);
    }

    [Fact]
    public async Task A_line_that_is_never_answered_gives_up()
    {
        using var deaf = new Relay(0);
        deaf.Dispose();
        var line = new TokenLine(CancellationToken.None);

        await Assert.ThrowsAsync<TimeoutException>(() =>
            line.DialAsync(Dialer.For(ClusterSecret.Create()), new NodeSpec { Port = deaf.Port }, "job", 0));
        Assert.True(line.FirstAnswer.IsCompleted);
    }

    private static RunOptions Striking(long period, Action<Snapshot> strike) => Runs.Interpreted with
    {
        Cut = Designs.Cut,
        Nodes = 2,
        Cycles = 1000,
        HashState = true,
        Checkpoints = new CheckpointOptions(strike) { Cycles = period },
    };

    private sealed class RelayedHost(LocalCluster cluster) : IPartitionHost, IDisposable
    {
        public List<Relay> Relays { get; } = [];

        public IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation)
        {
            cluster.Prepare(Striking(1, _ => { }));
            NodeHandle[] nodes = [.. Arrivals.Await(cluster.Nodes, cancellation).Select(BehindRelay)];
            var deployment = new GrainDeployment(
                Guid.NewGuid().ToString("N"), cluster.Silo.Grains, Dialer.For(cluster.Silo.Secret), nodes, SilentReporter.Instance, coordinator);
            deployment.Load(plan, job, cancellation);
            return deployment;
        }

        public void Dispose() => Relays.ForEach(relay => relay.Dispose());

        private NodeHandle BehindRelay(NodeHandle node)
        {
            Relays.Add(new Relay(node.Spec.Port));
            return node with { Spec = new NodeSpec(node.Spec) { Port = Relays[^1].Port, Shortcut = "" } };
        }
    }
}
