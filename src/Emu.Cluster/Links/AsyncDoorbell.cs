using System.Threading.Channels;
using Emu.Runtime.Channels;

namespace Emu.Cluster.Links;

/// <summary>A doorbell that one task waits on. No ring is lost, and rings that come together count as one.</summary>
internal sealed class AsyncDoorbell : IDoorbell
{
    private readonly Channel<bool> rings = Channel.CreateUnbounded<bool>(new UnboundedChannelOptions { SingleReader = true });
    private int isRinging;

    public void Ring()
    {
        if (Interlocked.Exchange(ref isRinging, 1) == 0)
        {
            rings.Writer.TryWrite(true);
        }
    }

    public async ValueTask WaitAsync(CancellationToken cancellation)
    {
        await rings.Reader.ReadAsync(cancellation);
        Interlocked.Exchange(ref isRinging, 0);
    }

    public async Task WaitAsync(TimeSpan atMost, CancellationToken cancellation)
    {
        await using var alarm = new Timer(_ => Ring(), null, atMost, Timeout.InfiniteTimeSpan);
        await WaitAsync(cancellation);
    }
}
