using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Emu.Runtime.Channels;
using Google.Protobuf;
using Grpc.Core;

namespace Emu.Cluster.Links;

/// <summary>
/// Keeps a <see cref="TokenLink"/> on working streams. Each node calls the other for what it is to receive, and again after each
/// break. That way round, a batch passes through the fewest threads.
/// </summary>
/// <param name="ending">Ends every stream.</param>
internal sealed class TokenLine(CancellationToken ending) : ITransport
{
    /// <summary>Pauses are counted, and not time, so that the time for which this process is suspended counts as one.</summary>
    private const int MostPausesWhileDown = 100;

    private readonly Lock gate = new();
    private readonly TokenLink link = new();
    private readonly TaskCompletionSource firstAnswer = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private (long Serial, TaskCompletionSource Replaced, Task Ended)? served;
    private volatile Intake? intake;

    /// <summary>Completes when a call has first been answered, or <see cref="DialAsync"/> has given up.</summary>
    public Task FirstAnswer => firstAnswer.Task;

    public ITokenSender OpenSender(int channel, ChannelShape shape, IDoorbell doorbell) => link.OpenSender(channel, shape, doorbell);

    public ITokenReceiver OpenReceiver(int channel, ChannelShape shape, IDoorbell doorbell) => link.OpenReceiver(channel, shape, doorbell);

    public bool Poll() => intake?.Poll() ?? false;

    public void Leave() => intake?.Leave();

    /// <summary>Serves a call until it breaks. It replaces any earlier call, whose break may never be noticed here.</summary>
    /// <exception cref="InvalidDataException">The other node broke the protocol.</exception>
    public async Task AnswerAsync(Greeting greeting, IAsyncStreamWriter<TokenBatch> writer, CancellationToken callerGone)
    {
        var replaced = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier;
        lock (gate)
        {
            if (greeting.Serial <= served?.Serial)
            {
                return;
            }

            served?.Replaced.SetResult();
            earlier = served?.Ended ?? Task.CompletedTask;
            served = (greeting.Serial, replaced, ended.Task);
        }

        try
        {
            await earlier;
            using var hangUp = CancellationTokenSource.CreateLinkedTokenSource(ending, callerGone);
            link.Resume(greeting);
            var sending = link.SendAsync(writer, hangUp.Token);
            await Task.WhenAny(sending, replaced.Task);
            await hangUp.CancelAsync();
            await sending;
        }
        finally
        {
            ended.SetResult();
        }
    }

    /// <summary>Runs until the job ends, or the other node has been out of reach for about ten seconds, and then throws.</summary>
    /// <param name="dialer">Each call gets a connection of its own, since a broken one may still look sound.</param>
    /// <param name="peer">The other node.</param>
    /// <param name="job">Names the job to the other node.</param>
    /// <param name="node">This node's number in it.</param>
    /// <exception cref="InvalidDataException">The other node broke the protocol.</exception>
    public async Task DialAsync(Dialer dialer, NodeSpec peer, string job, int node)
    {
        var shortcut = peer.Shortcut.Length == 0 ? null : Shortcut.AddressOf(peer.Shortcut);
        int pauses = 0;
        try
        {
            for (long serial = 1; ; serial++)
            {
                var fresh = intake = new Intake();
                using var channel = dialer.Connect(peer, handler => fresh.Fit(handler, shortcut));
                var greeting = new Greeting(link.Greet()) { Job = job, Node = node, Serial = serial };
                using var call = Subscribe(channel, greeting);
                var answer = call.ResponseStream.MoveNext(CancellationToken.None);
                while (await Task.WhenAny(answer, Task.Delay(NodeClient.RedialPause)) != answer)
                {
                    CountPause();
                }

                var receiving = ReceiveAsync(answer, call.ResponseStream, fresh);
                await receiving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

                // This may be a partition's thread, in the middle of a poll.
                await Task.Yield();
                if (ending.IsCancellationRequested || !CanBeMended(receiving.Exception?.InnerException))
                {
                    await receiving;
                }

                if (answer.IsCompletedSuccessfully && await answer)
                {
                    pauses = 0;
                }
                else
                {
                    CountPause();
                    await Task.Delay(NodeClient.RedialPause, ending);
                }
            }
        }
        finally
        {
            firstAnswer.TrySetResult();
        }

        void CountPause()
        {
            if (++pauses > MostPausesWhileDown)
            {
                throw new TimeoutException("no call was answered");
            }
        }
    }

    private static bool CanBeMended(Exception? cause) => cause is not (InvalidDataException or RpcException { StatusCode: StatusCode.NotFound });

    /// <summary>Unlike the generated client, it reads every batch into the same message.</summary>
    private AsyncServerStreamingCall<TokenBatch> Subscribe(ChannelBase channel, Greeting greeting)
    {
        var received = new ReusedBatch();
        var method = new Method<Greeting, TokenBatch>(
            MethodType.ServerStreaming,
            Tokens.Descriptor.FullName,
            nameof(Tokens.TokensClient.Subscribe),
            Marshallers.Create(request => request.ToByteArray(), Greeting.Parser.ParseFrom),
            Marshallers.Create<TokenBatch>(
                (batch, context) => context.Complete(batch.ToByteArray()), context => received.Parse(context.PayloadAsReadOnlySequence())));
        return channel.CreateCallInvoker().AsyncServerStreamingCall(method, host: null, new CallOptions(cancellationToken: ending), greeting);
    }

    /// <summary>It always throws in the end.</summary>
    private async Task ReceiveAsync(Task<bool> first, IAsyncStreamReader<TokenBatch> reader, Intake from)
    {
        await using var atEnd = ending.Register(from.End);
        long taken = 0;
        for (var next = first; await next; next = reader.MoveNext(CancellationToken.None))
        {
            link.Apply(reader.Current);
            firstAnswer.TrySetResult();
            await from.MoreThanAsync(++taken);
        }

        throw new EndOfStreamException("the stream ended");
    }
}
