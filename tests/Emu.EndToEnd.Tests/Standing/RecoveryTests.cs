using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>Three nodes and a Redis, with one job on two of the nodes.</summary>
public sealed class RecoveryTests : IAsyncLifetime, IDisposable
{
    private static readonly string[] Command = [.. Client.Endless, "--checkpoint-every", "500ms"];

    private readonly RedisServer redis = new();
    private readonly Node[] nodes;
    private readonly Client client;

    public RecoveryTests()
    {
        nodes = [.. "abc".Select(name => new Node($"{name}", "--redis", redis.Address, "--cores", "1"))];
        client = new Client(() => string.Join(',', nodes.Select(node => node.Address)));
    }

    public Task InitializeAsync() => Task.WhenAll(nodes.Select(node => node.StartAsync()));

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose()
    {
        Array.ForEach(nodes, node => node.Dispose());
        redis.Dispose();
        client.Dispose();
    }

    [Fact]
    public async Task A_client_sees_each_line_once_while_nodes_die_hang_and_drain()
    {
        // The client knows only the node that will coordinate the job, and die first.
        await client.Until("nodes", cluster => cluster.GetProperty("nodes").GetArrayLength() == 3);
        using var run = new Launch(Launch.EmuProgram, client.Design.Folder.Path, [.. Command, "--cluster", nodes[0].Address]);
        var ended = run.End();
        var job = await client.Until(job => job.Checkpoint > 0);

        var killed = Coordinator();
        await killed.EndAsync("KILL");
        await Resumed(without: killed);
        await killed.StartAsync();

        var hung = Coordinator();
        hung.Signal("STOP");
        await Resumed(without: hung);
        hung.Signal("CONT");
        await client.Until("nodes", cluster => cluster.GetProperty("nodes").EnumerateArray().Count(node => $"{node}".Contains("READY")) == 3);

        var drained = Coordinator();
        Assert.Equal($"{drained.Name} is drained\n", (await client.Emu("drain", drained.Name)).Expect(0).Output);
        await Resumed(without: drained);
        (await client.Emu("drain", drained.Address, "--undo")).Expect(0);

        var terminated = Coordinator();
        (await terminated.EndAsync("TERM")).Expect(0);
        await Resumed(without: terminated);

        (await client.Emu("cancel", job.Id)).Expect(0);
        Assert.Contains("EMU0921", (await ended).Expect(130).Errors);
        await client.AssertExact(job.Id, (await ended).Output);

        Node Coordinator() => nodes.Single(node => node.Name == job.Nodes[0]);

        async Task Resumed(Node without) => job = await client.Until(later => later.HasResumedSince(job) && !later.Nodes.Contains(without.Name));
    }

    [Fact]
    public async Task A_job_outlives_Redis_and_all_nodes_and_a_full_store_leaves_its_checkpoint_intact()
    {
        string id = await client.Detach(Command);
        var job = await client.Until(job => job.Checkpoint > 0);

        redis.Kill();
        redis.Start();
        long before = (await client.Until(_ => true)).Checkpoint;
        job = await client.Until(later => later.Checkpoint > before);

        await Task.WhenAll(nodes.Select(node => node.EndAsync("KILL")));
        await Task.WhenAll(nodes.Select(node => node.StartAsync()));
        await client.Until(later => later.HasResumedSince(job));

        redis.Command("config", "set", "maxmemory", "1");
        var followed = await client.Emu("logs", "-f", id);

        Assert.Contains("EMU0910", followed.Expect(3).Errors);
        await client.AssertExact(id, followed.Output);
    }
}
