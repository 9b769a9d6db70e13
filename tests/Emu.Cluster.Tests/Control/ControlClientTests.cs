using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Cluster.Tests.Jobs;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Tests.Control;

public sealed class ControlClientTests(InnerNode node) : IClassFixture<InnerNode>
{
    [Fact]
    public async Task A_node_of_another_cluster_does_nothing_for_a_client_that_has_learnt_its_address()
    {
        long job = await node.SubmitAsync(Designs.OneWay(), Runs.Interpreted with { Cycles = 1 });
        await node.UntilAsync(job, _ => false);
        var remote = new ClusterStatus { Epoch = "remote", Nodes = { new NodeStatus { Address = $"{node.Target.Address}" } } };
        await using var far = await new ScriptedNode { OnGetCluster = () => remote }.StartAsync();
        using var tunnel = new Relay(far.Target.Address.Port);
        using var client = ClientThrough(tunnel);
        await client.DescribeAsync(default);

        tunnel.Dispose();

        await Assert.ThrowsAsync<InfrastructureException>(() => client.CancelAsync(job, default));
    }

    [Fact]
    public async Task A_job_is_gone_once_the_given_address_leads_to_another_store()
    {
        long job = await node.SubmitAsync(Designs.OneWay(), Runs.Interpreted with { Cycles = 1 });
        await using var before = await new ScriptedNode { OnGetCluster = () => new ClusterStatus { Epoch = "before" } }.StartAsync();
        using var tunnel = new Relay(before.Target.Address.Port);
        using var client = ClientThrough(tunnel);
        await client.DescribeAsync(default);
        using var twin = client.Twin();

        tunnel.Target = node.Target.Address.Port;
        tunnel.Reset();

        Assert.Contains("EMU0904", (await Assert.ThrowsAsync<RefusalException>(() => twin.CancelAsync(job, default))).Message);
        Assert.NotEqual("", (await client.DescribeAsync(default)).Epoch);
        Assert.Equal(job, (await client.CancelAsync(job, default)).Id);
    }

    [Fact]
    public async Task A_transfer_may_take_any_time_while_its_parts_keep_coming()
    {
        const int Count = 25;
        await using var slow = await new ScriptedNode { OnFetch = Trickle }.StartAsync();
        using var client = new ControlClient([slow.Target], SilentReporter.Instance) { TimeForPart = TimeSpan.FromSeconds(2) };

        Assert.Equal(Count, (await client.FetchSnapshotAsync(1, default)).Length);

        static async IAsyncEnumerable<Part> Trickle()
        {
            for (int part = 0; part < Count; part++)
            {
                yield return new Part { Data = ByteString.CopyFrom(0) };
                await Task.Delay(100);
            }
        }
    }

    [Fact]
    public async Task A_checkpoint_that_is_newer_than_the_reply_is_kept_once_its_output_has_come()
    {
        var newest = new Emulator(Runs.Engines).Run(Designs.OneWay(), Runs.Interpreted with { Cycles = 3, SaveState = true }).Snapshot!;
        int fetches = 0;
        await using var ahead = await new ScriptedNode { Replies = [After(1), After(2), After(3)], OnFetch = Fetch }.StartAsync();
        using var client = new ControlClient([ahead.Target], SilentReporter.Instance);
        using var output = new MemoryStream();
        List<(long Cycle, long Printed)> kept = [];
        var checkpoints = new CheckpointOptions(snapshot => kept.Add((snapshot.Cycle, output.Length)));

        await new RemoteRun(client, SilentReporter.Instance)
            .FollowAsync(1, new RunOptions { Output = output, Checkpoints = checkpoints }, waits: true, default);

        Assert.Equal([(3, 3)], kept);
        Assert.Equal(1, fetches);

        IAsyncEnumerable<Part> Fetch()
        {
            fetches++;
            return Parts.Of(SnapshotFormat.ToBytes(newest)).ToAsyncEnumerable();
        }

        static FollowReply After(long cycle) => new()
        {
            Summary = new JobSummary { Id = 1, Submitted = new Timestamp(), CheckpointCycle = cycle, OutputBytes = cycle },
            Text = { new OutputPiece { Data = ByteString.CopyFromUtf8("\n") } },
        };
    }

    [Fact]
    public async Task A_damaged_result_is_reported_as_such()
    {
        long job = await node.SubmitAsync(Designs.OneWay(), Runs.Interpreted with { Cycles = 1 });
        await node.UntilAsync(job, _ => false);
        var key = new Emu.Cluster.Stores.Key($"job:{job}", "result");
        await node.Store.TryApplyAsync(new() { Written = [new(key, [0xFF])] });
        using var client = new ControlClient([node.Target], SilentReporter.Instance);

        var damage = await Assert.ThrowsAsync<InfrastructureException>(
            () => client.CallAsync((control, options) => control.GetJobAsync(new JobRequest { Job = job }, options), default));

        await node.Store.TryApplyAsync(new() { Written = [new(key, null)] });
        Assert.Contains("EMU0916", damage.Message);
    }

    [Fact]
    public async Task A_damaged_record_is_reported_as_its_jobs_error()
    {
        var key = new Emu.Cluster.Stores.Key("jobs", "1000");
        await node.Store.TryApplyAsync(new() { Written = [new(key, [0xFF])] });
        using var client = new ControlClient([node.Target], SilentReporter.Instance);

        var job = await client.CallAsync((control, options) => control.GetJobAsync(new JobRequest { Job = 1000 }, options), default);

        await node.Store.TryApplyAsync(new() { Written = [new(key, null)] });
        Assert.Contains("EMU0916", job.Result.Error.ToException().Message);
    }

    private static ControlClient ClientThrough(Relay tunnel) =>
        new([new ClusterTarget(new NodeAddress("127.0.0.1", tunnel.Port), null)], SilentReporter.Instance) { Patience = TimeSpan.Zero };
}
