using Emu.Runtime.Channels;

namespace Emu.Runtime.Tests.Channels;

public sealed class TokenRingTests : ChannelContract
{
    private protected override Ends Open(ChannelShape shape)
    {
        var (sending, receiving) = (new Bell(), new Bell());
        var ring = new TokenRing(shape, sending, receiving);
        return new Ends(ring, sending, ring, receiving);
    }
}
