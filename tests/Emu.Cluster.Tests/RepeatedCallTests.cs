using Emu.Cluster.Grains;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists.Storage;
using Emu.Planning;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Testing;
using Grpc.Core;
using Orleans.Concurrency;

namespace Emu.Cluster.Tests;

/// <summary>Between silos, a call may be lost, or come twice, or find a new activation.</summary>
public sealed class RepeatedCallTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    private static readonly byte[] Bytes = NetlistWriter.ToBytes(RandomNetlists.Generate(1, cells: 20));

    private static Packed<JobSpec> Spec =>
        new Job(ImmutableArray<Channel>.Empty, [0], new RunGoal(10, false), EngineKind.Interpreter, new()).ToMessage([new NodeSpec { Name = "here" }]);

    [Fact]
    public async Task A_call_that_gets_no_answer_is_made_again_and_a_late_answer_still_counts()
    {
        List<TaskCompletionSource<int>> calls = [];

        int answer = await Insistence.CallAsync(Call, TimeSpan.FromMilliseconds(1), default);

        Assert.Equal((42, 4), (answer, calls.Count));

        Task<int> Call()
        {
            calls.Add(new TaskCompletionSource<int>());
            if (calls.Count == 4)
            {
                calls[1].SetResult(42);
            }

            return calls[^1].Task;
        }
    }

    [Fact]
    public async Task A_partition_loads_though_every_call_comes_twice()
    {
        var grain = GrainOf("twice");
        foreach (var (number, part) in Bytes.Chunk(100).Index())
        {
            await grain.Upload(100 * number, part.AsImmutable());
            await grain.Upload(100 * number, part.AsImmutable());
        }

        Assert.Null(await grain.Load(Bytes.Length, Spec));
        Assert.Null(await grain.Load(Bytes.Length, Spec));

        await grain.Release();
        Assert.Null(shared.Cluster.Silo.Jobs.Find("twice"));
    }

    [Fact]
    public async Task A_lost_part_is_the_nodes_fault_and_not_the_jobs()
    {
        var grain = GrainOf("lost");
        await grain.Upload(100, Bytes[100..].AsImmutable());

        var error = (await grain.Load(Bytes.Length, Spec))!.Unpack();

        Assert.Equal((512, false), (error.Code, error.IsRefusal));
    }

    [Fact]
    public async Task A_repeated_pull_gets_the_same_reply_and_an_overtaken_one_gets_none()
    {
        var last = new LastReply();
        var reply = await last.For(2, Fresh);

        Assert.Same(reply, await last.For(2, Fresh));
        await Assert.ThrowsAsync<RpcException>(() => last.For(1, Fresh));

        static Task<PullReply> Fresh() => Task.FromResult(new PullReply { News = true });
    }

    [Fact]
    public async Task A_pull_gets_fresh_replies_until_one_has_news_which_no_other_call_can_pass()
    {
        var last = new LastReply();
        int made = 0;

        PullReply[] replies = [await last.For(1, Fresh), await last.For(1, Fresh), await last.For(1, Fresh), await last.For(1, Fresh)];

        Assert.Equal([1, 2, 3, 3], replies.Select(reply => reply.Runs[0].Steps));

        Task<PullReply> Fresh() => Task.FromResult(new PullReply { Runs = { new EventRun { Steps = ++made } }, News = made == 3 });
    }

    private IPartitionGrain GrainOf(string job)
    {
        PlannedPlacement.Choose(shared.Cluster.Silo.Address);
        return shared.Cluster.Silo.Grains.GetGrain<IPartitionGrain>(0, job);
    }
}
