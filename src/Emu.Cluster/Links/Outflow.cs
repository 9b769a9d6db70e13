using System.IO.Pipelines;
using Grpc.Core;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Emu.Cluster.Links;

/// <summary>
/// Lets a message go from its writer to the socket on one thread. Kestrel frames a connection's output in a loop that it resumes
/// through the thread pool, and waking a thread costs several times what the message does. But that loop resumes in the context
/// that it finds after a flush. This context acts as the pool, except that what a write posts to it is run by the writer.
/// If Kestrel did otherwise, a link would only be slower.
/// </summary>
internal sealed class Outflow : SynchronizationContext
{
    private volatile bool isInUse;
    private volatile Thread? writer;
    private (SendOrPostCallback Run, object? State)? posted;

    /// <summary>Gives each connection of a port its own. It must come after TLS.</summary>
    public static void Fit(ListenOptions listener) => listener.Use(next => connection =>
    {
        var outflow = new Outflow();
        connection.Features.Set(outflow);
        connection.Transport = new Ends(connection.Transport.Input, new Output(connection.Transport.Output, outflow));
        return next(connection);
    });

    /// <summary>The stream of a call that has its connection to itself.</summary>
    public static IAsyncStreamWriter<T> Direct<T>(IAsyncStreamWriter<T> stream, ServerCallContext call)
    {
        var outflow = call.GetHttpContext().Features.Get<Outflow>() ?? throw new InvalidOperationException("The port has no outflow.");
        outflow.isInUse = true;
        return new DirectStream<T>(stream, outflow);
    }

    /// <summary>The writer holds locks of Kestrel's here, so it runs the callback only afterwards.</summary>
    public override void Post(SendOrPostCallback d, object? state)
    {
        if (writer == Thread.CurrentThread && posted is null)
        {
            posted = (d, state);
        }
        else
        {
            base.Post(d, state);
        }
    }

    private Task Write<T>(IAsyncStreamWriter<T> stream, T message, CancellationToken cancellation)
    {
        writer = Thread.CurrentThread;
        try
        {
            return stream.WriteAsync(message, cancellation);
        }
        finally
        {
            var work = posted;
            (posted, writer) = (null, null);
            work?.Run(work.Value.State);
        }
    }

    private sealed record Ends(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    private sealed class DirectStream<T>(IAsyncStreamWriter<T> stream, Outflow outflow) : IAsyncStreamWriter<T>
    {
        public WriteOptions? WriteOptions { get => stream.WriteOptions; set => stream.WriteOptions = value; }

        public Task WriteAsync(T message) => WriteAsync(message, CancellationToken.None);

        public Task WriteAsync(T message, CancellationToken cancellationToken) => outflow.Write(stream, message, cancellationToken);
    }

    private sealed class Output(PipeWriter socket, Outflow outflow) : PipeWriter
    {
        public override bool CanGetUnflushedBytes => socket.CanGetUnflushedBytes;

        public override long UnflushedBytes => socket.UnflushedBytes;

        public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
        {
            var flushed = socket.FlushAsync(cancellationToken);
            if (outflow.isInUse)
            {
                SetSynchronizationContext(outflow);
            }

            return flushed;
        }

        public override Memory<byte> GetMemory(int sizeHint = 0) => socket.GetMemory(sizeHint);

        public override Span<byte> GetSpan(int sizeHint = 0) => socket.GetSpan(sizeHint);

        public override void Advance(int bytes) => socket.Advance(bytes);

        public override void CancelPendingFlush() => socket.CancelPendingFlush();

        public override void Complete(Exception? exception = null) => socket.Complete(exception);

        public override ValueTask CompleteAsync(Exception? exception = null) => socket.CompleteAsync(exception);
    }
}
