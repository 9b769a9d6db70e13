using System.Runtime.InteropServices;

namespace Emu.Runtime.Partitions;

/// <summary>Sleeps toward a time. The waits of .NET come in whole milliseconds, which is too coarse for a link delay.</summary>
internal static class Nap
{
    /// <summary>Bounds the cost of a doorbell's missed ring.</summary>
    private const double LongestMicroseconds = 20_000;

    /// <summary>A fine sleep cannot be woken, so it is kept short.</summary>
    private const double LongestFineMicroseconds = 100;

    /// <summary>How late the system wakes a sleeper.</summary>
    private const double OverrunMicroseconds = 60;

    /// <summary>Returns at about that time at the latest, and often earlier.</summary>
    public static void Take(double microseconds, ManualResetEventSlim wakeUp)
    {
        double sleep = Math.Min(microseconds - OverrunMicroseconds, LongestMicroseconds);
        if (sleep >= 1000)
        {
            wakeUp.Wait((int)(sleep / 1000));
        }
        else if (sleep >= 1 && !OperatingSystem.IsWindows())
        {
            _ = SleepMicroseconds((uint)Math.Min(sleep, LongestFineMicroseconds));
        }
        else
        {
            Thread.SpinWait(16);
        }
    }

    [DllImport("libc", EntryPoint = "usleep")]
    private static extern int SleepMicroseconds(uint microseconds);
}
