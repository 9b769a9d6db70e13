using System.Runtime.InteropServices;
using Emu.Planning;
using Emu.Runtime.Channels;

namespace Emu.Runtime.RunAhead;

/// <summary>
/// The reports to and from one other partition. They travel as the tokens of an ordinary channel each way, and so get
/// its order, credits, delays and reconnection. Each begins a token, with its length.
/// </summary>
/// <param name="peer">The other partition.</param>
/// <param name="sender">The channel to it.</param>
/// <param name="batch">What gathers that channel's tokens, if it goes to another node.</param>
/// <param name="receiver">The channel from it.</param>
internal sealed class Mailbox(int peer, ITokenSender sender, BatchingSender? batch, ITokenReceiver receiver)
{
    /// <summary>A token and its number fill a cache line.</summary>
    private const int TokenWords = 7;

    /// <summary>Far above what a <see cref="Rewinder"/> can gather.</summary>
    private const ulong MostWords = 1 << 24;

    private readonly List<ulong> outbox = [];
    private readonly List<ulong> inbox = [];
    private Report? oldest;

    public static ChannelShape Shape { get; } = new(TokenWords, 256, []) { Batching = new Batching(128) };

    /// <summary>Whether all that was posted has left.</summary>
    public bool IsClear => outbox.Count == 0;

    public void Post(Report report, ImmutableArray<Channel> channels)
    {
        int start = outbox.Count;
        outbox.Add(0);
        ReportCodec.Write(report, peer, channels, outbox);
        outbox[start] = (ulong)(outbox.Count - start);
        while (outbox.Count % TokenWords != 0)
        {
            outbox.Add(0);
        }

        Send();
    }

    /// <summary>Sends what there is room for, and returns whether that was anything.</summary>
    public bool Send()
    {
        int sent = 0;
        for (; sent < outbox.Count && sender.HasRoom; sent += TokenWords)
        {
            sender.Send(CollectionsMarshal.AsSpan(outbox).Slice(sent, TokenWords));
        }

        if (sent > 0)
        {
            outbox.RemoveRange(0, sent);
            batch?.Flush();
        }

        return sent > 0;
    }

    /// <summary>The oldest report that has come whole, until <see cref="Dequeue"/>.</summary>
    /// <exception cref="InvalidDataException">The other partition broke the protocol.</exception>
    public Report? Peek(int partitions)
    {
        while (oldest is null && receiver.TryPeek(out var token))
        {
            inbox.AddRange(token);
            receiver.Dequeue();
            if (inbox[0] > MostWords)
            {
                throw new InvalidDataException($"partition {peer} sent a report of {inbox[0]} words");
            }

            if (inbox.Count >= (int)inbox[0])
            {
                oldest = ReportCodec.Read(CollectionsMarshal.AsSpan(inbox)[1..(int)inbox[0]], peer, partitions);
                inbox.Clear();
            }
        }

        return oldest;
    }

    public void Dequeue() => oldest = null;
}
