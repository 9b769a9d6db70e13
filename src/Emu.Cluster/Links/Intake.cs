using System.Net;
using System.Runtime.CompilerServices;

namespace Emu.Cluster.Links;

/// <summary>
/// The connection of one call that brings tokens. .NET's HTTP/2 client wakes a waiting reader through the thread pool, but gives
/// one that asks for a message that is already there its answer at once. This tells the reader when to ask. A message then goes
/// from the socket to its ring on one thread. Asking too early would only be slower.
/// </summary>
internal sealed class Intake
{
    private readonly InlineDoorbell news = new();
    private volatile PolledSocket? socket;
    private volatile bool isOver;
    private long begun;

    /// <param name="handler">Is to make the connection.</param>
    /// <param name="shortcut">Where to connect, if not to the address that is called.</param>
    public void Fit(SocketsHttpHandler handler, EndPoint? shortcut)
    {
        handler.ConnectCallback = async (context, cancellation) =>
            socket = await PolledSocket.ConnectAsync(shortcut ?? context.DnsEndPoint, cancellation);
        handler.PlaintextStreamFilter = (context, _) => ValueTask.FromResult<Stream>(new Onlooker(context.PlaintextStream, this));
    }

    /// <inheritdoc cref="PolledSocket.Poll"/>
    public bool Poll() => socket?.Poll() ?? false;

    /// <inheritdoc cref="PolledSocket.Leave"/>
    public void Leave() => socket?.Leave();

    /// <summary>Completes when more than so many messages have begun to come, or the call is ending.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public async ValueTask MoreThanAsync(long messages)
    {
        while (!isOver && Volatile.Read(ref begun) <= messages)
        {
            await news.WaitAsync();
        }
    }

    /// <summary>From now on nobody waits here. The caller may hold a lock of the connection, so the reader goes on elsewhere.</summary>
    public void End()
    {
        isOver = true;
        ThreadPool.QueueUserWorkItem(_ => news.Ring());
    }

    private sealed class Onlooker(Stream plaintext, Intake intake) : AsyncStream
    {
        private readonly MessageCounter counter = new();

        /// <summary>The client reads again once it has dealt with the earlier bytes, so that is when their messages are there.</summary>
        [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            if (counter.IsOver)
            {
                intake.End();
            }
            else if (Interlocked.Exchange(ref intake.begun, counter.Begun) != counter.Begun)
            {
                intake.news.Ring();
            }

            int count = await plaintext.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
            counter.Look(buffer.Span[..count]);
            return count;
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
            plaintext.WriteAsync(buffer, cancellationToken);

        /// <summary>The client does this whenever it gives a connection up.</summary>
        protected override void Dispose(bool disposing)
        {
            intake.End();
            plaintext.Dispose();
            base.Dispose(disposing);
        }
    }
}
