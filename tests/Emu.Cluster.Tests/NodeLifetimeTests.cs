using System.Diagnostics;
using System.Globalization;
using Emu.Cluster.Nodes;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

public sealed class NodeLifetimeTests
{
    private static readonly RunOptions OnTwoNodes = Runs.Interpreted with { Cut = Designs.Cut, Nodes = 2 };

    [Fact]
    public void A_lost_node_ends_the_run_with_its_name_and_the_other_node_ends_too()
    {
        int[] ids;
        using (var cluster = new LocalCluster(Runs.Engines, SilentReporter.Instance, Program.Command("node")))
        {
            cluster.Prepare(OnTwoNodes);
            ids = [.. cluster.Nodes.Select(node => node.Id)];
            using var victim = Process.GetProcessById(ids[1]);
            var options = OnTwoNodes with { Progress = _ => victim.Kill() };
            var error = Assert.Throws<InfrastructureException>(() => new Emulator(Runs.Engines, cluster).Run(Designs.RegisteredLoop(), options));

            Assert.StartsWith("error EMU0510: lost node2: ", error.Message);
        }

        Assert.DoesNotContain(ids, IsRunning);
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
