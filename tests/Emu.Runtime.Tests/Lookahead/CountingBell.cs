using Emu.Runtime.Channels;

namespace Emu.Runtime.Tests.Lookahead;

internal sealed class CountingBell : IDoorbell
{
    public int Rings { get; private set; }

    public void Ring() => Rings++;
}
