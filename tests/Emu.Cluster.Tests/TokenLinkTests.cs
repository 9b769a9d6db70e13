using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Emu.Runtime.Channels;

namespace Emu.Cluster.Tests;

/// <summary>The protocol between two nodes, with batches carried by hand.</summary>
public sealed class TokenLinkTests
{
    private readonly TokenLink near = new();
    private readonly TokenLink far = new();
    private readonly ITokenSender sender;
    private readonly ITokenReceiver receiver;

    public TokenLinkTests()
    {
        var shape = new ChannelShape(2, 3, []);
        sender = near.OpenSender(5, shape, new Doorbell());
        receiver = far.OpenReceiver(5, shape, new Doorbell());
    }

    [Fact]
    public void All_that_is_ready_goes_in_one_numbered_batch()
    {
        far.Apply(BatchOf(1));
        var run = Assert.Single(BatchOf(2, 3).Runs);

        Assert.Equal(new TokenRun { Channel = 5, First = 1, Words = { 2, 0, 3, 0 } }, run);
        Assert.Null(near.Collect());
    }

    [Fact]
    public void Room_comes_back_with_the_credit_and_not_before()
    {
        far.Apply(BatchOf(1, 2, 3));
        receiver.Dequeue();
        Assert.False(sender.HasRoom);

        near.Apply(far.Collect()!);
        Assert.True(sender.HasRoom);
    }

    [Fact]
    public void A_lost_or_repeated_batch_is_noticed()
    {
        var (first, second) = (BatchOf(1), BatchOf(2));
        Assert.Equal("channel 5 got token 1 when 0 was due", Assert.Throws<InvalidDataException>(() => far.Apply(second)).Message);

        far.Apply(first);
        Assert.Equal("channel 5 got token 0 when 1 was due", Assert.Throws<InvalidDataException>(() => far.Apply(first)).Message);
    }

    [Theory]
    [InlineData(6, 2)]
    [InlineData(5, 3)]
    [InlineData(5, 8)]
    public void Tokens_for_no_channel_of_the_wrong_size_or_beyond_the_credit_are_refused(int channel, int words) =>
        Assert.Throws<InvalidDataException>(() => far.Apply(new TokenBatch { Runs = { new TokenRun { Channel = channel, Words = { new ulong[words] } } } }));

    [Fact]
    public void Credit_for_tokens_that_were_never_sent_is_refused() =>
        Assert.Throws<InvalidDataException>(() => near.Apply(new TokenBatch { Credits = { new Credit { Channel = 5, Dequeued = 1 } } }));

    [Fact]
    public void A_new_stream_brings_the_tokens_and_credits_that_the_old_one_swallowed()
    {
        far.Apply(BatchOf(1));
        receiver.Dequeue();
        BatchOf(2, 3);
        far.Collect();

        near.Resume(far.Greet());
        far.Resume(near.Greet());

        Assert.Equal(new TokenRun { Channel = 5, First = 1, Words = { 2, 0, 3, 0 } }, Assert.Single(near.Collect()!.Runs));
        Assert.Equal(new Credit { Channel = 5, Dequeued = 1 }, Assert.Single(far.Collect()!.Credits));
    }

    [Theory]
    [InlineData(6, 0)]
    [InlineData(5, 1)]
    [InlineData(5, -1)]
    public void A_greeting_for_another_channel_or_for_tokens_that_are_not_here_is_refused(int channel, long arrived) =>
        Assert.Throws<InvalidDataException>(() => near.Resume(new Greeting { Receipts = { new Receipt { Channel = channel, Arrived = arrived } } }));

    private TokenBatch BatchOf(params ulong[] values)
    {
        Array.ForEach(values, value => sender.Send([value, 0]));
        return near.Collect()!.Clone();
    }
}
