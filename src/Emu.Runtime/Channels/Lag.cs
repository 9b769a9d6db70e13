using System.Diagnostics;

namespace Emu.Runtime.Channels;

/// <summary>
/// Shows a rising count late: by the link delay, and by seeded random stalls. Each end of a channel delays what it
/// learns from the other, by its own clock, so this works over any transport.
/// </summary>
internal sealed class Lag(Func<long> count, long initial, TimeSpan delay, Random? jitter)
{
    private static readonly long Microsecond = Stopwatch.Frequency / 1_000_000;

    private readonly long delayTicks = (long)(delay.TotalSeconds * Stopwatch.Frequency);
    private readonly Queue<long> dueTimes = new();
    private long seen = initial;

    public long Shown { get; private set; } = initial;

    /// <summary>The <see cref="Stopwatch"/> time at which <see cref="Shown"/> next rises, or the greatest time.</summary>
    public long NextDue => dueTimes.TryPeek(out long due) ? due : long.MaxValue;

    /// <summary>A delay starts when this notices the change, so it is called at every turn, whatever the partition waits for.</summary>
    public void Update(long now)
    {
        for (long latest = count(); seen < latest; seen++)
        {
            dueTimes.Enqueue(now + delayTicks + Stall());
        }

        while (NextDue <= now)
        {
            dueTimes.Dequeue();
            Shown++;
        }
    }

    /// <summary>Often short, to shuffle the order of firing; rarely long, to fill queues and put threads to sleep.</summary>
    private long Stall() => jitter?.Next(1024) switch
    {
        0 => jitter.NextInt64(1000 * Microsecond),
        < 256 => jitter.NextInt64(8 * Microsecond),
        _ => 0,
    };
}
