using System.Runtime.InteropServices;

namespace Emu.Netlists.Storage;

/// <summary>What to wait for on a Unix file descriptor. It is laid out as <c>struct pollfd</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct PollRequest(int Descriptor, short Wanted, short Found = 0)
{
    public static PollRequest ForInput(int descriptor) => new(descriptor, Wanted: 1); // POLLIN

    public static PollRequest ForRoom(int descriptor) => new(descriptor, Wanted: 4); // POLLOUT

    /// <summary>Returns whether any was met before the time was up or a signal came.</summary>
    public static bool AwaitAny(Span<PollRequest> requests, TimeSpan longest) =>
        Poll(ref requests[0], (nuint)requests.Length, (int)longest.TotalMilliseconds) > 0;

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest first, nuint count, int milliseconds);
}
