using System.Diagnostics;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Tests.Channels;

public sealed class SlowChannelTests : ChannelContract
{
    [Fact]
    public void Tokens_that_are_under_way_together_are_delayed_together()
    {
        long second = Stopwatch.Frequency;
        long count = 3;
        var lag = new Lag(() => count, 0, TimeSpan.FromSeconds(10), jitter: null);
        lag.Update(0);
        count = 4;

        Assert.Equal([0, 0, 3, 3, 4], new[] { 5, 9, 10, 14, 15 }.Select(time => ShownAt(lag, time * second)));
    }

    [Fact]
    public void A_seed_gives_the_same_stalls_and_another_seed_others()
    {
        Assert.Equal(Stalls(1), Stalls(1));
        Assert.NotEqual(Stalls(1), Stalls(2));

        static long[] Stalls(int seed)
        {
            var lag = new Lag(() => 200, 0, TimeSpan.Zero, new Random(seed));
            return [.. Enumerable.Range(0, 100).Select(time => ShownAt(lag, time * Stopwatch.Frequency / 10_000_000))];
        }
    }

    private protected override Ends Open(ChannelShape shape)
    {
        var (sending, receiving) = (new Bell(), new Bell());
        var ring = new TokenRing(shape, sending, receiving);
        var delay = TimeSpan.FromMicroseconds(20);
        return new Ends(new SlowSender(ring, shape, delay, new Random(1)), sending, new SlowReceiver(ring, shape, delay, new Random(2)), receiving);
    }

    private static long ShownAt(Lag lag, long time)
    {
        lag.Update(time);
        return lag.Shown;
    }
}
