using System.IO.Pipelines;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;

namespace Emu.Cluster.Links;

/// <summary>
/// The server's end of a call over a <see cref="Shortcut"/>. Kestrel's own transport would not do: .NET's socket thread would watch
/// the socket, and a Unix socket wakes its watchers whenever the other end has read a message.
/// </summary>
internal sealed class ShortcutConnection : DefaultConnectionContext
{
    /// <summary>Each full buffer is a call of the system.</summary>
    private const int BufferBytes = 1 << 16;

    private readonly Socket socket;
    private readonly Pipe input = new();
    private readonly CancellationTokenSource closed = new();
    private readonly Task reading;

    public ShortcutConnection(Socket socket)
    {
        this.socket = socket;
        socket.Blocking = false;
        Transport = new Ends(input.Reader, PipeWriter.Create(new Output(socket), new StreamPipeWriterOptions(minimumBufferSize: BufferBytes)));
        ConnectionClosed = closed.Token;
        reading = Task.Factory.StartNew(Read, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>The thread that reads then ends, and tells Kestrel that the connection is closed.</summary>
    public override void Abort(ConnectionAbortedException abortReason) => socket.Dispose();

    public override async ValueTask DisposeAsync()
    {
        socket.Dispose();
        await input.Reader.CompleteAsync();
        await reading;
        closed.Dispose();
        await base.DisposeAsync();
    }

    /// <summary>The caller of a token stream writes a few bytes now and then.</summary>
    private void Read()
    {
        try
        {
            while (socket.Poll(Timeout.InfiniteTimeSpan, SelectMode.SelectRead) && socket.Receive(input.Writer.GetSpan()) is > 0 and int count)
            {
                input.Writer.Advance(count);
                input.Writer.FlushAsync().AsTask().Wait();
            }
        }
        catch (Exception cause) when (cause is SocketException or ObjectDisposedException)
        {
            // A break and an end are all the same: the caller calls again, if it still can.
        }

        input.Writer.Complete();
        closed.Cancel();
    }

    private sealed record Ends(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    private sealed class Output(Socket socket) : AsyncStream
    {
        public override bool CanRead => false;

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) => socket.WriteAsync(buffer);
    }
}
