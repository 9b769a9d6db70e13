namespace Emu.Runtime.Channels;

/// <summary>A receiver whose tokens come late.</summary>
internal sealed class SlowReceiver(ITokenReceiver inner, ChannelShape shape, TimeSpan delay, Random? jitter) : ITokenReceiver
{
    private long taken;

    public Lag Lag { get; } = new(() => inner.Arrived, shape.Preloaded.Length, delay, jitter);

    public long Arrived => Lag.Shown;

    public bool TryPeek(out ReadOnlySpan<ulong> token) => inner.TryPeek(out token) && taken < Arrived;

    public void Dequeue()
    {
        inner.Dequeue();
        taken++;
    }
}
