namespace Emu.Runtime.Channels;

/// <summary>A sender whose credits come late.</summary>
internal sealed class SlowSender(ITokenSender inner, ChannelShape shape, TimeSpan delay, Random? jitter) : ITokenSender
{
    private long sent = shape.Preloaded.Length;

    public Lag Lag { get; } = new(() => inner.Credited, 0, delay, jitter);

    public bool HasRoom => sent - Credited < shape.Capacity && inner.HasRoom;

    public int Room => (int)Math.Min(Credited + shape.Capacity - sent, inner.Room);

    public long Credited => Lag.Shown;

    public void Send(ReadOnlySpan<ulong> token)
    {
        inner.Send(token);
        sent++;
    }

    public void Send(TokenColumn tokens)
    {
        inner.Send(tokens);
        sent += tokens.Count;
    }
}
