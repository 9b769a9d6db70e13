using System.Diagnostics;
using System.Globalization;
using Emu.Cluster.Nodes;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Cluster.Tests;

public sealed class NodeLifetimeTests
{
    private static readonly RunOptions OnTwoNodes = Runs.Interpreted with { Cut = Designs.Cut, Nodes = 2 };

    [Theory]
    [InlineData("KILL", "process \\d+ was killed by signal 9")]
    [InlineData("STOP", "it has not answered")]
    public void A_run_outlives_a_node_and_leaves_none_behind(string signal, string cause)
    {
        const long Cycles = 4000;
        var design = Designs.RoundTrip();
        var reporter = new RecordingReporter();
        var ids = new List<int>();
        using (var cluster = new LocalCluster(Runs.Engines, SilentReporter.Instance, Program.Command("node")))
        {
            var options = OnTwoNodes with
            {
                Cycles = Cycles,
                HashState = true,
                Reporter = reporter,
                Checkpoints = new CheckpointOptions(Strike) { Cycles = Cycles / 4 },
            };

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options, cluster));
            ids.AddRange(cluster.Nodes.Select(node => node.Id));

            void Strike(Snapshot snapshot)
            {
                if (snapshot.Cycle == Cycles / 2)
                {
                    ids.AddRange(cluster.Nodes.Select(node => node.Id));
                    Process.Start("sh", ["-c", $"kill -{signal} {ids[1]}"]).WaitForExit();
                }
            }
        }

        Assert.Matches($"warning EMU0810: lost node2: {cause}.*; the run goes on from cycle 2000", reporter.Diagnostics.First().ToString());
        Assert.DoesNotContain(ids, IsRunning);
    }

    [Fact]
    public void A_node_that_is_killed_before_it_joins_is_replaced()
    {
        using var cluster = new LocalCluster(Runs.Engines, SilentReporter.Instance, Program.Command("node"));
        var options = OnTwoNodes with { Cycles = 100 };
        cluster.Prepare(options);
        using var victim = Process.GetProcessById(cluster.Nodes[1].Id);
        victim.Kill();

        Assert.Equal(Runs.ReferenceOf(Designs.OneWay(), options), Runs.TraceOf(Designs.OneWay(), options, cluster));
    }

    [Fact]
    public async Task Killing_the_run_leaves_no_node_behind()
    {
        using var run = Start("run");
        int[] ids = [.. (await run.StandardOutput.ReadLineAsync())!.Split(' ').Select(id => int.Parse(id, CultureInfo.InvariantCulture))];
        Assert.Equal(2, ids.Count(IsRunning));
        run.Kill();

        // The nodes share the run's standard error, so it ends when the last of them does.
        Assert.Equal("", await run.StandardError.ReadToEndAsync().WaitAsync(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public async Task A_node_that_no_run_started_says_so()
    {
        using var node = Start("node");
        node.StandardInput.Close();

        Assert.StartsWith("error EMU0513", await node.StandardError.ReadToEndAsync());
    }

    [Fact]
    public async Task An_uncut_run_loads_nothing_of_the_cluster()
    {
        using var run = Start("uncut");
        string assemblies = await run.StandardOutput.ReadToEndAsync();

        Assert.Contains("Emu.Runtime", assemblies);
        Assert.DoesNotMatch("Orleans|Grpc|Protobuf|AspNetCore|Serilog", assemblies);
    }

    [Theory]
    [InlineData("/no/such/program")]
    [InlineData("true")]
    public void A_node_that_does_not_start_is_an_error(string program)
    {
        using var cluster = new LocalCluster(Runs.Engines, SilentReporter.Instance, new NodeInvocation(program, []));
        var error = Assert.Throws<InfrastructureException>(() => new Emulator(Runs.Engines, cluster).Run(Designs.OneWay(), OnTwoNodes));

        Assert.StartsWith("error EMU0511: cannot start node", error.Message);
    }

    private static Process Start(string role)
    {
        var (program, arguments) = Program.Command(role);
        return Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true })!;
    }

    private static bool IsRunning(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return !process.HasExited;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
