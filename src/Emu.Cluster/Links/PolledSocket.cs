using System.Net;
using System.Net.Sockets;
using System.Threading.Tasks.Sources;

namespace Emu.Cluster.Links;

/// <summary>
/// A connection whose reads complete on the thread that calls <see cref="Poll"/>. A partition's thread that does so gets its tokens
/// with no other thread being woken, which would cost more than all the rest. While none does, a thread of its own stands in.
/// It uses no asynchronous call of the socket, since from then on every packet would wake .NET's socket thread.
/// </summary>
internal sealed class PolledSocket : AsyncStream, IValueTaskSource<int>
{
    /// <summary>How soon the stand-in notices that the polling has stopped, if it is not told. Each look takes a partition's core.</summary>
    private static readonly TimeSpan Doze = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestBlock = TimeSpan.FromMilliseconds(100);

    private readonly Socket socket;
    private readonly byte[] buffer = new byte[1 << 16];
    private readonly ManualResetEventSlim alarm = new(false, spinCount: 0);
    private ManualResetValueTaskSourceCore<int> read;
    private Memory<byte> destination;
    private Memory<byte> unread;

    /// <summary>Whoever clears it completes the read that waits.</summary>
    private bool isReadWaiting;
    private volatile bool isAttended;
    private volatile bool isClosed;

    private PolledSocket(Socket socket) => this.socket = socket;

    public static async Task<PolledSocket> ConnectAsync(EndPoint peer, CancellationToken cancellation)
    {
        var connection = new PolledSocket(peer is UnixDomainSocketEndPoint
            ? new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified)
            : new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true });
        var connected = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(() => connection.Serve(peer, connected)) { Name = "Emu link", IsBackground = true }.UnsafeStart();
        await using var giveUp = cancellation.Register(connection.Dispose);
        await connected.Task;
        return connection;
    }

    /// <summary>Passes on what has come, and returns whether anything has. It never blocks, and any thread may call it.</summary>
    public bool Poll()
    {
        isAttended = true;
        return Pump();
    }

    /// <summary>The polling stops for a while.</summary>
    public void Leave()
    {
        isAttended = false;
        alarm.Set();
    }

    /// <summary>A read is ended by disposing the stream, and not by its token.</summary>
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        destination = buffer;
        if (!unread.IsEmpty)
        {
            return new ValueTask<int>(Copy());
        }

        read.Reset();
        var pending = new ValueTask<int>(this, read.Version);
        Interlocked.Exchange(ref isReadWaiting, true);
        if (isClosed)
        {
            Pump();
        }
        else if (!isAttended)
        {
            alarm.Set();
        }

        return pending;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) => socket.WriteAsync(buffer);

    int IValueTaskSource<int>.GetResult(short token) => read.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource<int>.GetStatus(short token) => read.GetStatus(token);

    void IValueTaskSource<int>.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        read.OnCompleted(continuation, state, token, flags);

    /// <summary>The stand-in fails the read that waits, since the caller may hold a lock that the reader needs.</summary>
    protected override void Dispose(bool disposing)
    {
        isClosed = true;
        socket.Dispose();
        alarm.Set();
        base.Dispose(disposing);
    }

    private void Serve(EndPoint peer, TaskCompletionSource connected)
    {
        try
        {
            socket.Connect(peer);
            socket.Blocking = false;
            connected.SetResult();
            while (!isClosed)
            {
                StandIn();
            }
        }
        catch (Exception cause) when (cause is SocketException or ObjectDisposedException)
        {
            Dispose();
            connected.TrySetException(cause);
        }

        Pump();
    }

    private void StandIn()
    {
        alarm.Reset();
        if (isAttended || !Volatile.Read(ref isReadWaiting))
        {
            isAttended = false;
            alarm.Wait(Doze);
        }
        else if (socket.Poll(LongestBlock, SelectMode.SelectRead))
        {
            Pump();
        }
    }

    private bool Pump()
    {
        while (Interlocked.Exchange(ref isReadWaiting, false))
        {
            var error = Receive();
            if (error == SocketError.Success)
            {
                read.SetResult(Copy());
                return true;
            }

            if (error != SocketError.WouldBlock)
            {
                read.SetException(SocketWrites.Broken(error));
                return false;
            }

            // If it was closed meanwhile, the stand-in may have gone without seeing this read.
            Interlocked.Exchange(ref isReadWaiting, true);
            if (!isClosed)
            {
                break;
            }
        }

        return false;
    }

    private SocketError Receive()
    {
        try
        {
            unread = buffer.AsMemory(0, socket.Receive(buffer, SocketFlags.None, out var error));
            return error;
        }
        catch (ObjectDisposedException)
        {
            return SocketError.OperationAborted;
        }
    }

    private int Copy()
    {
        int count = Math.Min(unread.Length, destination.Length);
        unread[..count].CopyTo(destination);
        unread = unread[count..];
        return count;
    }
}
