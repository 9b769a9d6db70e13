using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Grpc.Reflection.V1Alpha;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>One node with no Redis, for all the tests of a class.</summary>
public sealed class LoneNode : IAsyncLifetime
{
    internal Node Node { get; } = new("alone", "--cores", "2", "--max-output", "1MiB");

    public Task InitializeAsync() => Node.StartAsync();

    public Task DisposeAsync()
    {
        Node.Dispose();
        return Task.CompletedTask;
    }
}

public sealed class LoneNodeTests(LoneNode lone) : IClassFixture<LoneNode>, IDisposable
{
    private readonly Client client = new(() => lone.Node.Address);

    private Counter Design => client.Design;

    public void Dispose() => client.Dispose();

    [Theory]
    [InlineData("+last=20000")]
    [InlineData("+fatal=2", "--cut", "u_counter")]
    [InlineData("+last=-1", "--cycles", "50", "--partitions", "2")]
    public async Task A_run_on_the_cluster_prints_ends_and_sums_up_as_it_does_here(params string[] flags)
    {
        string[] command = ["run", "top.sv", "--engine", "jit", "--summary", "summary.json", .. flags];
        var here = await Design.Emu(command);
        string expected = Outcome();

        Assert.Equal(here, await client.Emu(command));
        Assert.Equal(expected, Outcome());
        Assert.All(Design.Summary.GetProperty("partitions").EnumerateArray(), partition => Assert.Equal("alone", partition.GetProperty("node").GetString()));

        string Outcome() => string.Join(
            '\n', Design.Summary.EnumerateObject().Where(field => field.Name is "status" or "cycles" or "state_hash" or "failure" or "diagnostics"));
    }

    [Fact]
    public async Task Handshakes_are_counted_as_in_a_run_here()
    {
        Design.Folder.Write("bus.sv", """
            module top (input logic clk);
              logic [3:0] count = 0;
              wire valid = count[3], ready = count[0];
              always_ff @(posedge clk) count <= count + 1;
            endmodule
            """);
        string[] command = ["run", "bus.sv", "--engine", "interp", "--cycles", "32", "--check-handshake", "bus=valid,ready"];
        var here = (await Design.Emu(command)).Expect(0);

        Assert.Contains("8 transfers, 8 stalled cycles", here.Errors);
        Assert.Equal(here, await client.Emu(command));
    }

    [Fact]
    public async Task Waves_and_snapshots_are_those_of_a_run_here()
    {
        string[] command = ["run", "top.sv", "+last=-1", "+every=1000", "--engine", "jit"];
        (await Design.Emu([.. command, "--cycles", "10", "--save", "start.snapshot"])).Expect(0);
        command = [.. command, "--restore", "start.snapshot", "--cycles", "50000"];

        var here = await Design.Emu([.. command, "--waves", "here.vcd", "--save", "here.snapshot"]);
        var there = await client.Emu([.. command, "--waves", "there.vcd", "--save", "there.snapshot", "--cut", "u_counter"]);

        Assert.Equal(here.Expect(0), there);
        Assert.Equal(File.ReadAllBytes(Design.Folder["here.vcd"]), File.ReadAllBytes(Design.Folder["there.vcd"]));
        Assert.Equal(File.ReadAllBytes(Design.Folder["here.snapshot"]), File.ReadAllBytes(Design.Folder["there.snapshot"]));
    }

    [Fact]
    public async Task A_job_queues_until_cores_are_free_and_its_results_can_be_fetched_and_removed()
    {
        string first = await client.Detach([.. Client.Endless, "--checkpoint-every", "1h"]);
        string command = $"exec \"$0\" run top.sv +last=-1 --cycles 2 --engine interp --cluster {lone.Node.Address} 2>&1 >printed";
        using var queued = new Launch("sh", Design.Folder.Path, "-c", command, Launch.EmuProgram);
        Assert.Contains("EMU0920", await queued.FirstLine());
        string second = (await client.Until(job => job.Id != first && job.State == "queued")).Id;
        Assert.Matches($@"\n{first} +top +(starting|running) .* alone\n{second} +top +queued", (await client.Emu("jobs")).Output);
        Assert.Contains("EMU0906", (await client.Emu("remove", first)).Expect(2).Errors);
        Assert.Contains("EMU0907", (await client.Emu("fetch", first, "--save", "none.snapshot")).Expect(2).Errors);

        Assert.StartsWith($"job {first} was cancelled", (await client.Emu("cancel", first)).Expect(0).Output);

        (await queued.End()).Expect(0);
        Assert.Equal("count 0\ncount 1\n", File.ReadAllText(Design.Folder["printed"]));
        Assert.Equal(new Ended(0, "count 0\ncount 1\n", ""), await client.Emu("logs", "-f", second));
        Assert.Contains("\"state_hash\"", (await client.Emu("fetch", second)).Expect(0).Output);
        Assert.Contains("EMU0923", (await client.Emu("logs", "-f", first)).Expect(130).Errors);
        (await client.Emu("remove", first, second)).Expect(0);
        Assert.Contains("EMU0904", (await client.Emu("logs", second)).Expect(2).Errors);
    }

    [Fact]
    public async Task Ctrl_C_and_a_closed_output_end_the_job()
    {
        using var interrupted = client.Start(Client.Endless);
        await interrupted.FirstLine();
        interrupted.Signal("INT");
        (await interrupted.End()).Expect(130);
        Assert.Equal("cancelled", (await client.Until(_ => true)).State);

        using var piped = client.Start(Client.Endless);
        await piped.FirstLine();
        (await piped.End(readOutput: false)).Expect(141);
        Assert.Equal("cancelled", (await client.Until(_ => true)).State);
    }

    [Fact]
    public async Task A_job_outlives_its_client_and_its_node()
    {
        using var run = client.Start([.. Client.Endless, "--checkpoint-every", "200ms"]);
        await run.FirstLine();
        run.Signal("HUP");
        Assert.Contains("EMU0922", (await run.End()).Expect(129).Errors);
        var job = await client.Until(job => job.Checkpoint > 0);

        foreach (string signal in new[] { "KILL", "TERM" })
        {
            (await lone.Node.EndAsync(signal)).Expect(signal == "TERM" ? 0 : 137);
            await lone.Node.StartAsync();
            job = await client.Until(later => later.HasResumedSince(job));
        }

        (await client.Emu("cancel", job.Id)).Expect(0);
        await client.AssertExact(job.Id, (await client.Emu("logs", job.Id)).Output);
    }

    [Fact]
    public async Task Any_gRPC_client_can_ask_for_its_health_and_its_services()
    {
        using var channel = GrpcChannel.ForAddress($"http://{lone.Node.Address}", new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        using var reflection = new ServerReflection.ServerReflectionClient(channel).ServerReflectionInfo();
        await reflection.RequestStream.WriteAsync(new ServerReflectionRequest { ListServices = "" });

        Assert.True(await reflection.ResponseStream.MoveNext());
        Assert.Contains("emu.v1.Control", reflection.ResponseStream.Current.ListServicesResponse.Service.Select(service => service.Name));
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, (await new Health.HealthClient(channel).CheckAsync(new())).Status);
    }

    [Theory]
    [InlineData("EMU0905", "drain", "nobody")]
    [InlineData("EMU0908", "cancel")]
    [InlineData("JOB cannot be 'first'", "logs", "first")]
    [InlineData("EMU0909", "run", "top.sv", "--detach", "--waves", "waves.vcd")]
    [InlineData("EMU0401", "run", "top.sv", "--cut", "u_conuter")]
    [InlineData("EMU1033", "run", "top.sv", "+last=-1", "--engine", "jit")]
    public async Task A_mistake_is_refused(string mention, params string[] arguments) =>
        Assert.Contains(mention, (await client.Emu(arguments)).Expect(2).Errors);
}
