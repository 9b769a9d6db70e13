using System.Runtime.CompilerServices;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Partitions;

/// <summary>The channel behind an input port. A plain ring is called directly, since interface calls would double the cost of a hand-over.</summary>
internal sealed record Inlet(int Channel, ITokenReceiver Receiver)
{
    private readonly TokenRing? ring = Receiver as TokenRing;

    public nint NextToRead
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ring?.NextToRead ?? 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPeek(out ReadOnlySpan<ulong> token) => ring is null ? Receiver.TryPeek(out token) : ring.TryPeek(out token);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dequeue()
    {
        if (ring is null)
        {
            Receiver.Dequeue();
        }
        else
        {
            ring.Dequeue();
        }
    }
}

/// <summary>The channel behind an output port, and the input ports on which it depends within a step.</summary>
internal sealed record Outlet(int Channel, ITokenSender Sender, ImmutableArray<int> Needs)
{
    private readonly TokenRing? ring = Sender as TokenRing;

    public nint SoonToWrite
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ring?.SoonToWrite ?? 0;
    }

    public bool HasRoom
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ring is null ? Sender.HasRoom : ring.HasRoom;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send(ReadOnlySpan<ulong> token)
    {
        if (ring is null)
        {
            Sender.Send(token);
        }
        else
        {
            ring.Send(token);
        }
    }
}
