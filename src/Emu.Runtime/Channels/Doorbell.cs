using System.Runtime.CompilerServices;

namespace Emu.Runtime.Channels;

/// <summary>Tells whoever is at the other end of a queue to look at it.</summary>
internal interface IDoorbell
{
    void Ring();
}

/// <summary>
/// Wakes a thread that is asleep, and costs one read while it is awake. Ringing has no fence, which would stall every
/// step, so a ring in the instant that the listener arrives can be missed: listeners look again, and sleep with a time limit.
/// </summary>
internal sealed class Doorbell : IDoorbell
{
    private ManualResetEventSlim? listener;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Ring() => Volatile.Read(ref listener)?.Set();

    /// <summary>Names the event that a ring sets, or none.</summary>
    public void Listen(ManualResetEventSlim? wakeUp) => Interlocked.Exchange(ref listener, wakeUp);
}
