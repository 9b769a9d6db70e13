using Emu.Runtime.Channels;

namespace Emu.Runtime.Tests.Channels;

public sealed class PackedTokenRingTests : ChannelContract
{
    private protected override Ends Open(ChannelShape shape)
    {
        var (sending, receiving) = (new Bell(), new Bell());
        var ring = new TokenRing(shape with { Batching = new Batching(2) }, sending, receiving);
        return new Ends(ring, sending, ring, receiving);
    }
}
