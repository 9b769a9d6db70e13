using System.Diagnostics;

namespace Emu.Runtime.Channels;

/// <summary>
/// Calls a link only when a batch of tokens is ready, since a message costs as much as tens of steps.
/// It holds nothing back once its partition has to wait, so no batch waits for a token that could depend on it.
/// </summary>
/// <param name="ring">Where tokens wait for the link.</param>
/// <param name="link">Rung to have them sent.</param>
/// <param name="size">The tokens in a full batch.</param>
internal sealed class BatchingSender(ITokenSender ring, IDoorbell link, int size) : ITokenSender
{
    /// <summary>Where steps are slow, a message costs nothing beside them, and the destination should not idle.</summary>
    private static readonly long LongestHoldTicks = Stopwatch.Frequency / 500;

    private int held;
    private long heldSince;

    public bool HasRoom => ring.HasRoom;

    public long Credited => ring.Credited;

    public void Send(ReadOnlySpan<ulong> token)
    {
        ring.Send(token);
        if (++held == size)
        {
            Flush();
        }
        else if (held == 1)
        {
            heldSince = Stopwatch.GetTimestamp();
        }
    }

    /// <summary>Must be called after each turn of the partition, with whether it moved.</summary>
    public void EndTurn(bool moved)
    {
        if (held > 0 && (!moved || Stopwatch.GetTimestamp() - heldSince > LongestHoldTicks))
        {
            Flush();
        }
    }

    private void Flush()
    {
        held = 0;
        link.Ring();
    }
}
