using Emu.Cluster.V1;
using Grpc.Core;
using Grpc.Net.Client;

namespace Emu.Cluster.Links;

/// <summary>Keeps a <see cref="TokenLink"/> on a working stream. One node dials, again after each break, and the other answers.</summary>
/// <param name="ending">Ends every stream.</param>
internal sealed class TokenLine(CancellationToken ending)
{
    /// <summary>Pauses are counted, and not time, so that the time for which this process is suspended counts as one.</summary>
    private const int MostPausesWhileDown = 100;

    private readonly Lock gate = new();
    private readonly TaskCompletionSource firstAnswer = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private (TaskCompletionSource Replaced, Task Ended)? current;

    public TokenLink Link { get; } = new();

    /// <summary>Completes when a call has first been answered, or <see cref="DialAsync"/> has given up.</summary>
    public Task FirstAnswer => firstAnswer.Task;

    /// <summary>Serves a call until it breaks, and then throws. It replaces any earlier call, whose break may never be noticed here.</summary>
    public async Task AnswerAsync(IAsyncStreamReader<TokenBatch> reader, IAsyncStreamWriter<TokenBatch> writer)
    {
        var replaced = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier;
        lock (gate)
        {
            current?.Replaced.SetResult();
            earlier = current?.Ended ?? Task.CompletedTask;
            current = (replaced, ended.Task);
        }

        try
        {
            await earlier;
            using var hangUp = CancellationTokenSource.CreateLinkedTokenSource(ending);
            var pumping = Link.RunAsync(reader, writer, hangUp.Token);
            await Task.WhenAny(pumping, replaced.Task);
            await hangUp.CancelAsync();
            await pumping;
        }
        finally
        {
            ended.SetResult();
        }
    }

    /// <summary>Runs until the job ends, or the other node has been out of reach for about ten seconds, and then throws.</summary>
    /// <param name="connect">Opens a connection. Each call gets its own, since a broken one may still look sound.</param>
    /// <param name="headers">Tell the other node who calls.</param>
    /// <exception cref="InvalidDataException">The other node broke the protocol.</exception>
    public async Task DialAsync(Func<GrpcChannel> connect, Metadata headers)
    {
        int pauses = 0;
        try
        {
            while (true)
            {
                using var channel = connect();
                using var call = new Tokens.TokensClient(channel).Exchange(headers, cancellationToken: ending);
                long streams = Link.Streams;
                var pumping = Link.RunAsync(call.ResponseStream, call.RequestStream, ending);
                var answer = call.ResponseHeadersAsync;
                while (await Task.WhenAny(answer, pumping, Task.Delay(NodeClient.RedialPause)) is var first && first != answer && first != pumping)
                {
                    CountPause();
                }

                if (answer.IsCompletedSuccessfully)
                {
                    firstAnswer.TrySetResult();
                }

                await pumping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (ending.IsCancellationRequested || !CanBeMended(pumping.Exception?.InnerException))
                {
                    await pumping;
                }

                if (Link.Streams > streams)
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
}
