using System.Diagnostics;
using System.Runtime.CompilerServices;
using Emu.Kernels.Execution;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Partitions;

/// <summary>Gives turns to some partitions on one thread, and waits when none can move.</summary>
/// <param name="partitions">No other thread runs them meanwhile.</param>
/// <param name="maySpin">Whether the thread has a core to itself.</param>
/// <param name="wakeUp">What it sleeps on.</param>
internal sealed class Worker(ImmutableArray<HostedPartition> partitions, bool maySpin, ManualResetEventSlim wakeUp) : Isolated
{
    /// <summary>A partition that nothing holds back gets no turn when it is this far ahead of another.</summary>
    private const long MostLead = 1 << 16;

    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    /// <summary>Being woken by a link takes two threads and a long time, so a wait up to this long is better sat out.</summary>
    private static readonly long LongestLingerTicks = Stopwatch.Frequency / 500;

    /// <summary>
    /// While there is work to do, and some partition waits or guesses. Polls are system calls, so they thin out while they find nothing.
    /// </summary>
    private static readonly long LeastPollTicks = Stopwatch.Frequency / 100_000;
    private static readonly long MostPollTicks = Stopwatch.Frequency / 10_000;

    /// <summary>While all have the tokens that they need.</summary>
    private static readonly long SlackPollTicks = Stopwatch.Frequency / 1000;

    private CoreSharing core;
    private long lingerTicks = SpinTicks;
    private long pollTicks = LeastPollTicks;
    private long polledAt;
    private bool wantsNews;
    private long slowest;
    private volatile bool isDismissed;

    /// <summary>Those that it polls.</summary>
    public ImmutableArray<ITransport> Links { get; init; } = [];

    public Gap After { get; }

    /// <summary>Makes <see cref="Run"/> return soon. Any thread may call it.</summary>
    public void Dismiss()
    {
        isDismissed = true;
        wakeUp.Set();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        while (!isDismissed)
        {
            if (!Links.IsEmpty && Stopwatch.GetTimestamp() - polledAt >= (wantsNews ? pollTicks : SlackPollTicks))
            {
                pollTicks = Poll() ? LeastPollTicks : Math.Min(MostPollTicks, pollTicks + (pollTicks / 8));
            }

            if (!Round() && !(maySpin && Links.IsEmpty ? Spin() : Linger()))
            {
                Sleep();
            }
        }

        LeaveLinks();
    }

    /// <summary>Gives each partition a turn, and returns whether any moved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Round()
    {
        bool moved = false;
        long least = long.MaxValue;
        wantsNews = false;
        foreach (var partition in partitions)
        {
            if (!partition.Lags.IsEmpty)
            {
                long now = Stopwatch.GetTimestamp();
                foreach (var lag in partition.Lags)
                {
                    lag.Update(now);
                }
            }

            bool turned = partition.Turn(mayLead: partition.Node.Step - slowest <= MostLead);
            foreach (var batch in partition.Batches)
            {
                batch.EndTurn(turned);
            }

            moved |= turned;
            wantsNews |= !turned || partition.Node.IsAway;
            least = Math.Min(least, partition.Node.Step);
        }

        moved |= least != slowest;
        slowest = least;
        return moved;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Spin()
    {
        long until = 0;
        for (int rounds = 1; !Round(); rounds++)
        {
            // A pause leaves the core to its other hardware thread, which may be the one that is awaited.
            Thread.SpinWait(1);

            // Most waits end before the clock is worth reading.
            if (rounds % 64 == 0)
            {
                long now = Stopwatch.GetTimestamp();
                until = until == 0 ? now + SpinTicks : until;
                if (now > until)
                {
                    return false;
                }

                // The awaited thread may have been put on this very core.
                Thread.Yield();
            }
        }

        return true;
    }

    /// <summary>Offers its core to the links' threads for a while, which then need not wake it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Linger()
    {
        for (long until = Stopwatch.GetTimestamp() + lingerTicks; Stopwatch.GetTimestamp() < until;)
        {
            Poll();
            if (Round())
            {
                return true;
            }

            core.Yield();
        }

        return false;
    }

    private bool Poll()
    {
        bool hasNews = false;
        foreach (var link in Links)
        {
            hasNews |= link.Poll();
        }

        polledAt = Stopwatch.GetTimestamp();
        return hasNews;
    }

    private void Sleep()
    {
        long since = Stopwatch.GetTimestamp() - lingerTicks;
        LeaveLinks();
        wakeUp.Reset();
        Listen(wakeUp);

        // The pause lets a token that was sent just before the doorbells were manned become visible.
        Thread.SpinWait(16);
        while (!isDismissed && !wakeUp.IsSet && !Round())
        {
            Nap.Take((NextDue() - Stopwatch.GetTimestamp()) * 1e6 / Stopwatch.Frequency, wakeUp);
        }

        Listen(null);
        lingerTicks = !Links.IsEmpty && Stopwatch.GetTimestamp() - since < LongestLingerTicks ? LongestLingerTicks : SpinTicks;
    }

    private void LeaveLinks()
    {
        foreach (var link in Links)
        {
            link.Leave();
        }
    }

    private void Listen(ManualResetEventSlim? listener)
    {
        foreach (var partition in partitions)
        {
            partition.Doorbell.Listen(listener);
        }
    }

    private long NextDue()
    {
        long due = long.MaxValue;
        foreach (var partition in partitions)
        {
            foreach (var lag in partition.Lags)
            {
                due = Math.Min(due, lag.NextDue);
            }
        }

        return due;
    }
}
