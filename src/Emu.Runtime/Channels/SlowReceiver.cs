namespace Emu.Runtime.Channels;

/// <summary>A receiver whose tokens come late.</summary>
internal sealed class SlowReceiver(ITokenReceiver inner, ChannelShape shape, TimeSpan delay, Random? jitter) : ITokenReceiver
{
    private long taken;

    public Lag Lag { get; } = new(() => inner.Arrived, shape.Preloaded.Length, delay, jitter);

    public long Arrived => Lag.Shown;

    public bool TryPeek(out ReadOnlySpan<ulong> token) => inner.TryPeek(out token) && taken < Arrived;

    public int Peek(TokenColumn places) => inner.Peek(places.Take(Arrived - taken));

    public void Dequeue(int count = 1)
    {
        inner.Dequeue(count);
        taken += count;
    }
}
