using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Cluster.Tests.Control;
using Emu.Cluster.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;

namespace Emu.Cli.Tests.Jobs;

public sealed class ClientCommandTests : IDisposable
{
    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Fact]
    public async Task A_drain_outwaits_a_new_scheduler_that_has_not_heard_the_node_yet()
    {
        var drained = new NodeStatus { Name = "n1", Started = new Timestamp(), State = NodeState.Drained };
        int looks = 0;
        var node = new ScriptedNode { OnDrain = () => drained, OnGetCluster = () => ++looks == 1 ? new() : new() { Nodes = { drained } } };

        Assert.Equal("n1 is drained\n", await ExpectAsync(ExitStatus.Success, node, "drain", "n1"));
    }

    [Fact]
    public async Task A_job_that_is_gone_keeps_no_other_from_being_cancelled()
    {
        var node = new ScriptedNode
        {
            OnJob = job => job == 3 ? throw NoSuchJob(job) : new JobSummary { Id = job, State = JobState.Cancelled },
        };

        string printed = await ExpectAsync(ExitStatus.InputRefused, node, "cancel", "2", "3", "5");

        Assert.Matches("^job 2 was cancelled .*\njob 5 was cancelled .*\nerror EMU0904: the cluster has no job 3", printed);
    }

    [Fact]
    public async Task A_cancel_succeeds_though_the_job_is_removed_as_it_ends()
    {
        var node = new ScriptedNode
        {
            OnJob = job => new JobSummary { Id = job, State = JobState.Running },
            Replies = Enumerable.Range(3, 1).Select<int, FollowReply>(job => throw NoSuchJob(job)),
        };

        Assert.Equal("job 3 has ended, and was removed\n", await ExpectAsync(ExitStatus.Success, node, "cancel", "3"));
    }

    [Fact]
    public async Task A_removal_whose_answer_is_lost_succeeds()
    {
        int calls = 0;
        var lost = new RpcException(new Status(StatusCode.Unavailable, ""));
        var node = new ScriptedNode { OnJob = job => throw (++calls == 1 ? lost : NoSuchJob(job)) };

        Assert.Equal("job 3 was removed\n", await ExpectAsync(ExitStatus.Success, node, "remove", "3"));
    }

    [Fact]
    public async Task A_job_that_never_was_is_not_removed_though_the_first_node_is_down()
    {
        await using var node = await new ScriptedNode { OnJob = job => throw NoSuchJob(job) }.StartAsync();
        using var down = new Cluster.Silos.ReservedPort();

        string printed = await Task.Run(
            () => desk.Expect(ExitStatus.InputRefused, "remove", "3", "--cluster", $"127.0.0.1:{down.Number},{node.Address}"));

        Assert.Contains("EMU0904", printed);
    }

    [Fact]
    public async Task A_job_that_is_followed_to_its_end_tells_of_its_handshakes()
    {
        var end = new FollowReply
        {
            Summary = new JobSummary { Id = 1, State = JobState.Finished, Submitted = new Timestamp(), Started = new Timestamp() },
            Result = new JobResult { Handshakes = { new HandshakeTally { Name = "bus", Transfers = 7, Stalls = 2 } } },
        };

        string printed = await ExpectAsync(ExitStatus.Success, new ScriptedNode { Replies = [end] }, "logs", "-f", "1");

        Assert.Contains("handshake bus: 7 transfers, 2 stalled cycles", printed);
    }

    private static RpcException NoSuchJob(long job) => new(
        new Status(StatusCode.FailedPrecondition, ""),
        new Metadata { { ControlService.ReportTrailer, StandingDiagnostics.NoSuchJob(job).ToMessage(isRefusal: true).ToByteArray() } });

    private async Task<string> ExpectAsync(ExitStatus expected, ScriptedNode node, params string[] arguments)
    {
        await using var started = await node.StartAsync();
        return await Task.Run(() => desk.Expect(expected, [.. arguments, "--cluster", node.Address]));
    }
}
