using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Emu.Runtime.Partitions;

/// <summary>
/// Yields a waiting thread's core, and leaves that core if another thread keeps taking it. Two workers that wait for each other
/// on one core always look cache-hot to Linux, which then leaves a second core idle for tens of milliseconds.
/// </summary>
internal struct CoreSharing
{
    private const int MostTakenInARow = 3;

    /// <summary>Enough for 1,024 cores, as in <c>cpu_set_t</c>.</summary>
    private const int MaskBytes = 128;

    /// <summary>A yield that nobody takes is over sooner.</summary>
    private static readonly long TakenTicks = Stopwatch.Frequency / 25_000;

    /// <summary>A burst of small tasks, such as a report of progress, is over sooner. To flee it would be to join the awaited thread.</summary>
    private static readonly long LeastSharedTicks = Stopwatch.Frequency / 700;

    /// <summary>Where all cores are busy, moving does not help. So a stay that ends as soon as it may is followed by a longer one.</summary>
    private static readonly long LeastStayTicks = Stopwatch.Frequency / 1000;
    private static readonly long MostStayTicks = Stopwatch.Frequency / 30;

    private int takenInARow;
    private long takenSince;
    private long takenUntil;
    private long movedAt;
    private long stayTicks;

    public void Yield()
    {
        long before = Stopwatch.GetTimestamp();
        Thread.Yield();
        long after = Stopwatch.GetTimestamp();
        if (after - before < TakenTicks)
        {
            return;
        }

        // Not every yield is taken, even by a thread that wants all of the core. So it is the share of the time that counts.
        takenInARow = before - takenUntil < 3 * (after - before) ? takenInARow + 1 : 1;
        (takenSince, takenUntil) = (takenInARow == 1 ? before : takenSince, after);
        bool isShared = takenInARow >= MostTakenInARow && after - takenSince >= LeastSharedTicks;
        if (isShared && after - movedAt > stayTicks && OperatingSystem.IsLinux())
        {
            Move();
            stayTicks = after - movedAt < 2 * Math.Max(stayTicks, LeastSharedTicks) ? Math.Min(2 * stayTicks, MostStayTicks) : LeastStayTicks;
            (takenInARow, movedAt) = (0, after);
        }
    }

    /// <summary>Forbids this core for a moment. The system refuses if it is the only one allowed.</summary>
    public static void Move()
    {
        byte[] allowed = new byte[MaskBytes];
        int core = CurrentCore();
        if (core is < 0 or >= 8 * MaskBytes || GetAffinity(0, MaskBytes, allowed) != 0)
        {
            return;
        }

        byte[] others = [.. allowed];
        others[core / 8] &= (byte)~(1 << (core % 8));
        if (SetAffinity(0, MaskBytes, others) == 0)
        {
            _ = SetAffinity(0, MaskBytes, allowed);
        }
    }

    [DllImport("libc", EntryPoint = "sched_getaffinity")]
    private static extern int GetAffinity(int thread, nuint bytes, [Out] byte[] mask);

    [DllImport("libc", EntryPoint = "sched_setaffinity")]
    private static extern int SetAffinity(int thread, nuint bytes, byte[] mask);

    [DllImport("libc", EntryPoint = "sched_getcpu")]
    private static extern int CurrentCore();
}
