using Emu.Netlists;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests.Lookahead;

public sealed class BatchingTests
{
    private readonly CountingBell link = new();
    private BatchingSender sender;

    public BatchingTests() => sender = SenderOf(new Batching(128));

    [Fact]
    public void The_link_is_called_once_for_each_full_batch()
    {
        Send(3 * 128);
        sender.EndTurn(moved: false);

        Assert.Equal(3, link.Rings);
    }

    [Fact]
    public void A_partition_that_has_to_wait_holds_nothing_back()
    {
        Send(5);
        Assert.Equal(0, link.Rings);

        sender.EndTurn(moved: false);
        sender.EndTurn(moved: false);
        Assert.Equal(1, link.Rings);

        Send(122);
        Assert.Equal(1, link.Rings);
    }

    [Fact]
    public void A_batch_that_went_early_does_not_move_the_ends_of_later_ones()
    {
        Send(5);
        sender.EndTurn(moved: false);
        Send(123);

        Assert.Equal(2, link.Rings);
    }

    [Fact]
    public void Tokens_that_come_in_one_go_end_with_their_batch()
    {
        Send(100);
        Assert.Equal(28, sender.Room);

        sender.Send(new TokenColumn(new ulong[28], 1, 28));
        Assert.Equal((1, 128), (link.Rings, sender.Room));
    }

    [Fact]
    public void A_batch_that_is_held_while_waiting_still_leaves_in_the_end()
    {
        sender = SenderOf(new Batching(128, HoldsWhileWaiting: true));
        Send(5);
        Thread.Sleep(10);
        sender.EndTurn(moved: false);

        Assert.Equal(1, link.Rings);
    }

    [Theory]
    [InlineData(128, false, 128)]
    [InlineData(128, true, 64)]
    [InlineData(1, false, 1)]
    [InlineData(1, true, 1)]
    public void A_batch_in_a_loop_is_as_long_as_the_link(int length, bool hasSpareCores, int size)
    {
        var job = JobOf(LinkedDesigns.Pair((_, _) => new Link(Designs.A, length), (_, _) => new Link(Designs.B, length)));
        var batching = new Batching(size, HoldsWhileWaiting: !hasSpareCores);

        Assert.Equal([batching, batching], Batches.Of(job, hasSpareCores));
    }

    [Fact]
    public void A_channel_that_goes_one_way_sends_half_its_depth_at_a_time() =>
        Assert.Equal([new Batching(500)], Batches.Of(JobOf(Designs.OneWay()), hasSpareCores: false));

    private static Job JobOf(Netlist design) => Job.Of(
        Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut)),
        new RunGoal(1, WantsDigest: false),
        new RunOptions { Nodes = 3, Timing = new HostTiming { FifoDepth = 1000 } });

    private BatchingSender SenderOf(Batching batching) =>
        new(new TokenRing(new ChannelShape(1, 1000, []), new Doorbell(), new Doorbell()), link, batching);

    private void Send(int tokens)
    {
        for (int token = 0; token < tokens; token++)
        {
            sender.Send([(ulong)token]);
        }
    }
}
