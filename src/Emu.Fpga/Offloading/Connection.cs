using System.Diagnostics;
using Emu.Fpga.Boards;
using Emu.Fpga.Link;

namespace Emu.Fpga.Offloading;

/// <summary>Carries a link's bytes over a serial port, and tells it the time.</summary>
/// <param name="link">What speaks.</param>
/// <param name="port">Where to.</param>
/// <param name="virtualBoard">If the board is in this process, what ends when that fails.</param>
internal sealed class Connection(HostLink link, Terminal port, Task? virtualBoard)
{
    /// <summary>A longer gap between two looks was a suspended or starved process, and not the board's silence.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <summary>A virtual board has no cable to lose, and on a busy machine it is very slow.</summary>
    private static readonly TimeSpan VirtualPatience = TimeSpan.FromMinutes(2);

    private readonly byte[] buffer = new byte[1024];
    private long lookedAt = Stopwatch.GetTimestamp();
    private TimeSpan now;

    public HostLink Link => link;

    /// <summary>Returns once the board has shown the right bitstream, and holds the partition's initial state.</summary>
    public static Connection Open(ShellDesign shell, string name, Terminal port, Task? virtualBoard, CancellationToken cancellation)
    {
        var link = new HostLink(shell, name, virtualBoard is null ? Patience : VirtualPatience, port.ByteTime);
        var connection = new Connection(link, port, virtualBoard);
        while (connection.Exchange(BoardPartition.LongestWait))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return connection;
    }

    /// <summary>
    /// Sends what is due, and takes the reply if it comes within this time. Returns false at once if the board is at rest:
    /// it only ever answers, so there is then nothing to wait for.
    /// </summary>
    public bool Exchange(TimeSpan longest)
    {
        // What the port has no room for is lost, and the link sends it again.
        port.Write(link.Transmit(Now()));
        if (link.Deadline is null)
        {
            return false;
        }

        if (port.AwaitInput(longest))
        {
            link.Receive(buffer.AsSpan(0, port.Read(buffer)), Now());
        }
        else if (virtualBoard is { IsFaulted: true })
        {
            virtualBoard.GetAwaiter().GetResult();
        }

        return true;
    }

    private TimeSpan Now()
    {
        long earlier = lookedAt;
        lookedAt = Stopwatch.GetTimestamp();
        now += TimeSpan.FromTicks(Math.Min(Stopwatch.GetElapsedTime(earlier, lookedAt).Ticks, LongestGap.Ticks));
        return now;
    }
}
