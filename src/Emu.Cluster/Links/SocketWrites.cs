using System.Net.Sockets;

namespace Emu.Cluster.Links;

/// <summary>Writes to a non-blocking socket with no asynchronous call of its own, which would have .NET's socket thread watch it for good.</summary>
internal static class SocketWrites
{
    private static readonly TimeSpan LongestBlock = TimeSpan.FromMilliseconds(100);

    /// <summary>What does not fit at once is left to another thread, since the caller may be the one that must read for room to come.</summary>
    /// <exception cref="IOException">The connection broke.</exception>
    public static ValueTask WriteAsync(this Socket socket, ReadOnlyMemory<byte> bytes)
    {
        var rest = Offer(socket, bytes);
        return rest.IsEmpty ? ValueTask.CompletedTask : FinishAsync(socket, rest);
    }

    public static IOException Broken(SocketError error) => new("The connection broke.", new SocketException((int)error));

    private static ValueTask FinishAsync(Socket socket, ReadOnlyMemory<byte> rest) => new(Task.Run(() =>
    {
        for (; !rest.IsEmpty; rest = Offer(socket, rest))
        {
            socket.Poll(LongestBlock, SelectMode.SelectWrite);
        }
    }));

    /// <summary>Returns what did not fit.</summary>
    private static ReadOnlyMemory<byte> Offer(Socket socket, ReadOnlyMemory<byte> bytes)
    {
        int sent = socket.Send(bytes.Span, SocketFlags.None, out var error);
        return error is SocketError.Success or SocketError.WouldBlock ? bytes[sent..] : throw Broken(error);
    }
}
