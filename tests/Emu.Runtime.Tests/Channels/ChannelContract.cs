using System.Diagnostics;
using System.Numerics;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Tests.Channels;

/// <summary>What every kind of channel must do. A kind's tests derive from it.</summary>
public abstract class ChannelContract
{
    private static readonly TimeSpan Forever = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 2)]
    [InlineData(8, 3)]
    [InlineData(40, 64)]
    [InlineData(20_000, 16)]
    public async Task Tokens_arrive_once_each_and_in_order(int words, int depth)
    {
        const int Count = 300;
        using var ends = Open(new ChannelShape(words, depth, []));
        var sending = Task.Factory.StartNew(
            () =>
            {
                for (int number = 0; number < Count; number++)
                {
                    ends.Send(Token(number, words));
                }
            },
            TaskCreationOptions.LongRunning);

        for (int number = 0; number < Count; number++)
        {
            Assert.Equal(Token(number, words), ends.Take());
        }

        await sending;
        Assert.False(ends.Receiver.TryPeek(out _));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void It_holds_exactly_its_depth_and_has_room_again_when_emptied(int depth)
    {
        using var ends = Open(new ChannelShape(1, depth, []));
        for (int number = 0; number < depth; number++)
        {
            Assert.True(ends.Sender.HasRoom);
            ends.Sender.Send(Token(number, 1));
        }

        ends.AwaitArrival(depth);
        Assert.False(ends.Sender.HasRoom);
        for (int number = 0; number < depth; number++)
        {
            Assert.Equal(Token(number, 1), ends.Take());
        }

        ends.Send([99]);
        Assert.Equal([99UL], ends.Take());
    }

    [Fact]
    public void Preloaded_tokens_come_first_at_once_and_take_none_of_the_depth()
    {
        using var ends = Open(new ChannelShape(2, 1, [5, BigInteger.One << 64]));
        Assert.True(ends.Receiver.TryPeek(out _));
        Assert.True(ends.Sender.HasRoom);
        ends.Sender.Send([7, 8]);

        Assert.False(ends.Sender.HasRoom);
        Assert.Equal([[5, 0], [0, 1], [7, 8]], new[] { ends.Take(), ends.Take(), ends.Take() });
    }

    [Fact]
    public void A_token_stays_until_it_is_dequeued()
    {
        using var ends = Open(new ChannelShape(1, 2, []));
        ends.Send([1]);
        ends.Send([2]);
        ends.AwaitArrival(2);

        Assert.True(ends.Receiver.TryPeek(out var first) && ends.Receiver.TryPeek(out var second) && first[0] == 1 && second[0] == 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    public void Tokens_also_come_and_go_many_at_a_time(int words)
    {
        const int Depth = 6;
        int stride = words + 2;
        using var ends = Open(new ChannelShape(words, Depth, []));
        for (int first = 0; first < 5 * Depth; first += Depth)
        {
            ulong[] sent = [.. Enumerable.Range(first, Depth).SelectMany(number => Token(number, words).Concat([0UL, 0UL]))];
            ends.SenderBell.Await(() => ends.Sender.Room == Depth, (ends.Sender as SlowSender)?.Lag);
            ends.Sender.Send(new TokenColumn(sent, stride, Depth));
            ends.AwaitArrival(first + Depth);
            Assert.Equal(0, ends.Sender.Room);

            ulong[] seen = new ulong[2 * sent.Length];
            Assert.Equal(2, ends.Receiver.Peek(new TokenColumn(seen, stride, 2)));
            Assert.Equal(Depth, ends.Receiver.Peek(new TokenColumn(seen, stride, 2 * Depth)));
            Assert.Equal(sent, seen[..sent.Length]);
            ends.Receiver.Dequeue(Depth);
            Assert.False(ends.Receiver.TryPeek(out _));
        }
    }

    private protected abstract Ends Open(ChannelShape shape);

    private static ulong[] Token(int number, int words) => [.. Enumerable.Range(0, words).Select(word => ((ulong)number << 40) + (ulong)word)];

    /// <summary>It waits only on the doorbells, so a channel that fails to ring fails the tests.</summary>
    private protected sealed class Bell : IDoorbell
    {
        private int rings;

        public void Ring()
        {
            lock (this)
            {
                rings++;
                Monitor.PulseAll(this);
            }
        }

        public void Await(Func<bool> condition, Lag? lag)
        {
            while (true)
            {
                int before = Volatile.Read(ref rings);
                lag?.Update(Stopwatch.GetTimestamp());
                if (condition())
                {
                    return;
                }

                lock (this)
                {
                    Assert.True(rings != before || lag?.NextDue < long.MaxValue || Monitor.Wait(this, Forever), "The doorbell never rang.");
                }
            }
        }
    }

    private protected sealed record Ends(ITokenSender Sender, Bell SenderBell, ITokenReceiver Receiver, Bell ReceiverBell, Action? Close = null) : IDisposable
    {
        public void Send(ulong[] token)
        {
            SenderBell.Await(() => Sender.HasRoom, (Sender as SlowSender)?.Lag);
            Sender.Send(token);
        }

        public void AwaitArrival(long count) => ReceiverBell.Await(() => Receiver.Arrived == count, (Receiver as SlowReceiver)?.Lag);

        public ulong[] Take()
        {
            ReceiverBell.Await(() => Receiver.TryPeek(out _), (Receiver as SlowReceiver)?.Lag);
            Receiver.TryPeek(out var token);
            ulong[] copy = token.ToArray();
            Receiver.Dequeue();
            return copy;
        }

        public void Dispose() => Close?.Invoke();
    }
}
