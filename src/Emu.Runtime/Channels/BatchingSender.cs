using System.Diagnostics;

namespace Emu.Runtime.Channels;

/// <summary>
/// Calls a link only when a batch of tokens is ready, since a message costs as much as tens of steps. Batches end at
/// multiples of their size, so one that went early does not split all those after it.
/// </summary>
/// <param name="ring">Where tokens wait for the link.</param>
/// <param name="link">Rung to have them sent.</param>
/// <param name="batching">How to gather them.</param>
internal sealed class BatchingSender(ITokenSender ring, IDoorbell link, Batching batching) : ITokenSender
{
    /// <summary>Where steps are slow, a message costs nothing beside them, and the destination should not idle.</summary>
    private static readonly long LongestHoldTicks = Stopwatch.Frequency / 500;

    private int untilFull = batching.Size;
    private int held;
    private long heldSince;

    public bool HasRoom => ring.HasRoom;

    /// <summary>A full batch should not wait for the tokens after it.</summary>
    public int Room => Math.Min(ring.Room, untilFull);

    public long Credited => ring.Credited;

    public void Send(ReadOnlySpan<ulong> token)
    {
        ring.Send(token);
        Hold(1);
    }

    public void Send(TokenColumn tokens)
    {
        ring.Send(tokens);
        Hold(tokens.Count);
    }

    /// <summary>Must be called after each turn of the partition, with whether it moved.</summary>
    public void EndTurn(bool moved)
    {
        if (held > 0 && ((!moved && !batching.HoldsWhileWaiting) || Stopwatch.GetTimestamp() - heldSince > LongestHoldTicks))
        {
            Flush();
        }
    }

    /// <summary>Has what it holds sent now.</summary>
    public void Flush()
    {
        held = 0;
        link.Ring();
    }

    private void Hold(int tokens)
    {
        untilFull -= tokens;
        if (untilFull == 0)
        {
            untilFull = batching.Size;
            Flush();
            return;
        }

        heldSince = held == 0 ? Stopwatch.GetTimestamp() : heldSince;
        held += tokens;
    }
}
