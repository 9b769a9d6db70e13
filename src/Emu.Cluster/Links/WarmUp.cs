using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Emu.Runtime.Channels;
using Grpc.Core;

namespace Emu.Cluster.Links;

/// <summary>
/// A link from a node to itself, which passes tokens while the run still loads its design. .NET then optimises the path of a
/// message beforehand, and not on the partitions' cores in their first second. It bears only on speed.
/// </summary>
internal sealed class WarmUp : IDisposable
{
    /// <summary>What its greeting names in place of a job.</summary>
    public const string Job = "warm-up";

    /// <summary>A round has more messages than the calls after which a method is optimised.</summary>
    private const int MessagesInRound = 1200;
    private const int Rounds = 3;
    private const int TokensInMessage = 16;

    /// <summary>.NET counts calls only once no new code has run for a tenth of a second.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource ending = new();
    private readonly TokenLine line;
    private readonly ITokenSender sender;
    private readonly ITokenReceiver receiver;

    public WarmUp()
    {
        var shape = new ChannelShape(1, 4 * TokensInMessage, []) { Batching = new Batching(TokensInMessage) };
        line = new TokenLine(ending.Token);
        sender = line.OpenSender(0, shape, new Doorbell());
        receiver = line.OpenReceiver(0, shape, new Doorbell());
    }

    public async Task AnswerAsync(Greeting greeting, IAsyncStreamWriter<TokenBatch> writer, CancellationToken callerGone) =>
        await line.AnswerAsync(greeting, writer, callerGone).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Goes on until it is done or the node has work, and returns how many messages came round.</summary>
    public async Task<long> RunAsync(Dialer dialer, NodeSpec self, Func<bool> hasWork)
    {
        using (this)
        {
            Task? dialing = null;
            for (int round = 0; round < Rounds; round++)
            {
                await Task.Delay(Pause, ending.Token);
                if (hasWork())
                {
                    break;
                }

                dialing ??= line.DialAsync(dialer, self, Job, node: 0);
                await line.FirstAnswer;
                PassTokens(until: () => dialing.IsCompleted || hasWork());
            }

            return receiver.Arrived / TokensInMessage;
        }
    }

    /// <summary>The token source is only cancelled: tasks that are still ending read its token.</summary>
    public void Dispose() => ending.Cancel();

    private void PassTokens(Func<bool> until)
    {
        var tokens = new TokenColumn(new ulong[TokensInMessage], stride: 1, TokensInMessage);
        for (long last = receiver.Arrived + (MessagesInRound * TokensInMessage); receiver.Arrived < last && !until();)
        {
            if (sender.Room == tokens.Count)
            {
                sender.Send(tokens);
            }

            if (!line.Poll())
            {
                Thread.Yield();
            }

            receiver.Dequeue(receiver.Peek(tokens));
        }

        line.Leave();
    }
}
