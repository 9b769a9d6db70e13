using System.Net;
using System.Net.Sockets;
using System.Text;
using Emu.Cluster.Access;
using Emu.Cluster.Links;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;
using Emu.Planning;
using Emu.Runtime;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Runtime.Tests.Lookahead;
using Emu.Runtime.Tests.Support;
using Emu.Testing;
using Grpc.Core;

namespace Emu.Cluster.Tests;

public sealed class ClusterRunTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    private static readonly RunOptions OnTwoNodes = Runs.Interpreted with { Cut = Designs.Cut, Nodes = 2 };

    private LocalCluster Cluster => shared.Cluster;

    [Theory]
    [InlineData(0, "Interpreter", 12)]
    [InlineData(1, "Interpreter", 2)]
    [InlineData(2, "Interpreter", 12)]
    [InlineData(3, "Interpreter", 6)]
    [InlineData(2, "Jit", 2)]
    [InlineData(2, "Native", 1)]
    [InlineData(2, "Fastest", 1)]
    public void A_run_on_grains_equals_the_uncut_interpreter(int nodes, string engine, int seeds)
    {
        foreach (int seed in Enumerable.Range((100 * nodes) + engine.Length, seeds))
        {
            var design = RandomNetlists.Generate(seed);
            var options = Runs.RandomOptions(design, seed, Enum.Parse<EngineKind>(engine)) with { Nodes = nodes };

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options, Cluster));
        }
    }

    [Fact]
    public void Partitions_report_the_nodes_that_they_ran_on()
    {
        var emulator = new Emulator(Runs.Engines, Cluster);
        var spread = emulator.Run(Designs.RoundTrip(), OnTwoNodes with { Cycles = 10 }).Partitions;
        var embedded = emulator.Run(Designs.RoundTrip(), OnTwoNodes with { Cycles = 10, Nodes = 0 }).Partitions;

        Assert.Equal(["node1", "node2"], spread.Select(partition => partition.Node).Distinct().Order());
        Assert.All(embedded, partition => Assert.Equal(("local", "interp"), (partition.Node, partition.Engine)));
    }

    [Fact]
    public void Verify_works_across_nodes()
    {
        var (run, mismatch) = new Emulator(Runs.Engines, Cluster).Verify(Designs.RoundTrip(), OnTwoNodes with { Cycles = 200 });

        Assert.Equal((RunStatus.Limit, 200, null), (run.Status, run.Cycles, mismatch));
    }

    [Fact]
    public void More_output_than_any_queue_holds_arrives_whole()
    {
        var options = OnTwoNodes with { Cycles = 100_000, HashState = true };

        Assert.Equal(Runs.ReferenceOf(Designs.OneWay(), options), Runs.TraceOf(Designs.OneWay(), options, Cluster));
    }

    [Fact]
    public void A_netlist_and_a_backlog_of_tokens_may_be_larger_than_a_message()
    {
        const int Rows = 700_000;
        var builder = Designs.WithInstances();
        var logic = builder.In(Designs.A);
        var contents = new MemoryImage([new MemorySegment(0, [.. Enumerable.Range(1, Rows).Select(row => (ulong)row * 0x9E3779B97F4A7C15)])]);
        var row = builder.Read(builder.AddMemory("rom", 64, Rows, contents: contents), logic.Subtract(logic.Constant(32, Rows), builder.AddCounter("count")));
        var wide = logic.Not(logic.Resize(row, 1 << 20, signed: true));
        builder.Say("parity ", builder.In(Designs.B).Parity(wide));
        var options = OnTwoNodes with { Cycles = 64, HashState = true, Timing = new HostTiming { FifoDepth = 64 } };

        Assert.Equal(Runs.ReferenceOf(builder.Build(), options), Runs.TraceOf(builder.Build(), options, Cluster));
    }

    [Fact]
    public void Preloaded_tokens_and_batches_between_nodes_change_nothing()
    {
        for (int seed = 0; seed < 16; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var options = Runs.RandomOptions(design, seed, EngineKind.Interpreter) with { Nodes = 2 + (seed % 2), Cycles = 200 };

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options, Cluster));
        }
    }

    [Fact]
    public void A_node_checks_the_netlist_that_it_gets()
    {
        var design = Designs.OneWay();
        var plan = Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut));
        var sound = plan.Partitions[Designs.A];
        var broken = sound.Netlist with { Registers = [sound.Netlist.Registers[0] with { Next = new NetId(999) }] };
        plan = plan with { Partitions = plan.Partitions.SetItem(Designs.A, sound with { Netlist = broken }) };

        var error = Assert.Throws<InfrastructureException>(() =>
            Cluster.Deploy(plan, Job.Of(plan, new RunGoal(1, false), OnTwoNodes), onNodes: true, new Doorbell(), CancellationToken.None));
        Assert.Matches(@"^error EMU0512: node\d failed: After reading, register 0 is malformed", error.Message);
    }

    [Fact]
    public void Streaks_over_long_links_between_nodes_equal_the_uncut_interpreter()
    {
        for (int seed = 0; seed < 6; seed++)
        {
            var design = LinkedDesigns.Seldom(seed);
            var options = Runs.RandomOptions(design, seed, EngineKind.Jit) with { Nodes = 2, Cycles = 5000 };
            options = options with { Timing = options.Timing with { FifoDepth = null } };

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options, Cluster));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_services_of_a_node_answer_only_those_who_know_the_secret(bool overShortcut)
    {
        Cluster.Prepare(OnTwoNodes);
        var arrival = await Cluster.Nodes[0].Joined;

        Assert.Equal(StatusCode.Unauthenticated, (await Assert.ThrowsAsync<RpcException>(() => PullWith(ClusterSecret.Create()))).StatusCode);
        Assert.Empty((await PullWith(Cluster.Silo.Secret)).Runs);

        async Task<PullReply> PullWith(ClusterSecret secret)
        {
            using var channel = Dialer.For(secret).Connect(
                arrival.Spec, handler => new Intake().Fit(handler, overShortcut ? Shortcut.AddressOf(arrival.Spec.Shortcut) : null));
            return await new Events.EventsClient(channel).PullAsync(new PullRequest());
        }
    }

    [Fact]
    public async Task A_silo_listens_on_loopback_and_greets_only_those_who_know_the_secret()
    {
        Cluster.Prepare(OnTwoNodes);
        var arrival = await Cluster.Nodes[0].Joined;
        foreach (var silo in new[] { arrival.Silo.Endpoint, Cluster.Silo.Address.Endpoint })
        {
            Assert.Equal(IPAddress.Loopback, silo.Address);
            Assert.False(await IsGreeted(silo, ClusterSecret.Create()));
            Assert.True(await IsGreeted(silo, Cluster.Silo.Secret));
        }

        static async Task<bool> IsGreeted(IPEndPoint silo, ClusterSecret secret)
        {
            using var socket = new Socket(silo.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(silo);
            await socket.SendAsync(Encoding.ASCII.GetBytes(secret.Text));
            try
            {
                return await socket.ReceiveAsync(new byte[1]) > 0;
            }
            catch (SocketException)
            {
                return false;
            }
        }
    }
}
