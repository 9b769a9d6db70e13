using Emu.Cluster.V1;
using Emu.Runtime.Channels;
using Google.Protobuf;
using Grpc.Core;

namespace Emu.Cluster.Links;

/// <summary>
/// This node's half of the channels to one other node. Partitions see plain rings. A token stays in the sender's ring until
/// its credit comes back, and the receiver's ring is as large, so what arrives always fits and the stream is always drained.
/// What a broken stream swallowed is still there too. <see cref="Greet"/>, <see cref="Resume"/>, <see cref="Collect"/> and
/// <see cref="Apply"/> are the whole protocol, and need no network.
/// </summary>
internal sealed class TokenLink
{
    /// <summary>A batch is full at this size. It may go over by one token.</summary>
    private const int BatchWords = 128 * 1024;

    private readonly InlineDoorbell work = new();
    private readonly ReusedBatch collected = new();
    private readonly Dictionary<int, Outgoing> outgoing = [];
    private readonly Dictionary<int, Incoming> incoming = [];

    /// <summary>The rings' own doorbells are silent, so that a partition wakes to a whole batch and not to its first token.</summary>
    private readonly Doorbell silent = new();
    private readonly HashSet<IDoorbell> toWake = [];

    public ITokenSender OpenSender(int channel, ChannelShape shape, IDoorbell doorbell)
    {
        var ring = new TokenRing(shape, silent, shape.Batching.Size > 1 ? silent : work);
        outgoing.Add(channel, new Outgoing(ring, shape.Words, doorbell) { Forwarded = shape.Preloaded.Length });
        return shape.Batching.Size > 1 ? new BatchingSender(ring, work, shape.Batching) : ring;
    }

    public ITokenReceiver OpenReceiver(int channel, ChannelShape shape, IDoorbell doorbell)
    {
        var credits = new CreditBell(work, Math.Max(1, shape.Depth / 2));
        var ring = credits.Watched = new TokenRing(shape, credits, silent);
        incoming.Add(channel, new Incoming(ring, shape.Words, doorbell, credits));
        return ring;
    }

    /// <summary>Follows <see cref="Resume"/>. It sends until the stream breaks or it is cancelled, and then throws.</summary>
    public async Task SendAsync(IAsyncStreamWriter<TokenBatch> writer, CancellationToken cancellation)
    {
        await using var wake = cancellation.Register(work.Ring);
        for (var batch = Collect() ?? new TokenBatch(); ; batch = Collect())
        {
            if (batch is not null)
            {
                await writer.WriteAsync(batch, cancellation);
            }

            await work.WaitAsync();
            cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>Says how many tokens have come. No batch may be applied until the other node has answered it.</summary>
    public Greeting Greet() =>
        new() { Receipts = { incoming.Select(end => new Receipt { Channel = end.Key, Arrived = end.Value.Ring.Arrived }) } };

    /// <summary>Takes the other node's greeting. The tokens that it lacks, and all credits, go out again.</summary>
    /// <exception cref="InvalidDataException">The other node broke the protocol.</exception>
    public void Resume(Greeting greeting)
    {
        if (!greeting.Receipts.Select(receipt => receipt.Channel).Order().SequenceEqual(outgoing.Keys.Order()))
        {
            throw new InvalidDataException("the two nodes do not agree on their channels");
        }

        foreach (var receipt in greeting.Receipts)
        {
            var end = outgoing[receipt.Channel];
            if (receipt.Arrived < end.Ring.Credited || receipt.Arrived > end.Ring.Arrived)
            {
                throw new InvalidDataException($"channel {receipt.Channel} cannot go on from token {receipt.Arrived}");
            }

            end.Forwarded = receipt.Arrived;
        }

        foreach (var end in incoming.Values)
        {
            end.Credits.Announced = 0;
        }
    }

    /// <summary>The tokens and credits that the other node has not been told of, or null. The next call overwrites them.</summary>
    public TokenBatch? Collect()
    {
        collected.Clear();
        int words = 0;
        foreach (var (channel, end) in outgoing)
        {
            int tokens = (int)Math.Min(end.Ring.Arrived - end.Forwarded, (BatchWords - words + end.Words - 1) / end.Words);
            if (tokens > 0)
            {
                var run = collected.AddRun(channel, end.Forwarded);
                UnsafeCollectionOperations.SetCount(run.Words, tokens * end.Words);
                end.Forwarded += end.Ring.Peek(end.Forwarded, new TokenColumn(UnsafeCollectionOperations.AsSpan(run.Words), end.Words, tokens));
                words += run.Words.Count;
            }
        }

        foreach (var (channel, end) in incoming)
        {
            if (end.Ring.Credited is var dequeued && dequeued > end.Credits.Announced)
            {
                collected.AddCredit(channel, dequeued);
                end.Credits.Announced = dequeued;
            }
        }

        if (words >= BatchWords)
        {
            work.Ring();
        }

        return collected.Message is { Runs: [], Credits: [] } ? null : collected.Message;
    }

    /// <exception cref="InvalidDataException">The other node broke the protocol.</exception>
    public void Apply(TokenBatch batch)
    {
        for (int index = 0; index < batch.Credits.Count; index++)
        {
            var credit = batch.Credits[index];
            if (!outgoing.TryGetValue(credit.Channel, out var end) || credit.Dequeued > end.Ring.Arrived)
            {
                throw new InvalidDataException($"channel {credit.Channel} got credit for tokens that it never sent");
            }

            end.Ring.Dequeue((int)Math.Max(0, credit.Dequeued - end.Ring.Credited));
            toWake.Add(end.Doorbell);
        }

        for (int index = 0; index < batch.Runs.Count; index++)
        {
            Deliver(batch.Runs[index]);
        }

        // The fence orders the tokens before the look at each doorbell, so no ring is missed.
        Interlocked.MemoryBarrier();
        foreach (var doorbell in toWake)
        {
            doorbell.Ring();
        }

        toWake.Clear();
    }

    private void Deliver(TokenRun run)
    {
        if (!incoming.TryGetValue(run.Channel, out var end) || run.Words.Count % end.Words != 0)
        {
            throw new InvalidDataException($"channel {run.Channel} does not take such tokens");
        }

        if (run.First != end.Ring.Arrived)
        {
            throw new InvalidDataException($"channel {run.Channel} got token {run.First} when {end.Ring.Arrived} was due");
        }

        var tokens = new TokenColumn(UnsafeCollectionOperations.AsSpan(run.Words), end.Words, run.Words.Count / end.Words);
        if (tokens.Count > end.Ring.Room)
        {
            throw new InvalidDataException($"channel {run.Channel} got a token for which it gave no credit");
        }

        end.Ring.Send(tokens);
        toWake.Add(end.Doorbell);
    }

    private sealed record Outgoing(TokenRing Ring, int Words, IDoorbell Doorbell)
    {
        public long Forwarded { get; set; }
    }

    private sealed record Incoming(TokenRing Ring, int Words, IDoorbell Doorbell, CreditBell Credits);

    /// <summary>
    /// Credits ride with tokens, and get a message of their own only once in so many. Fewer than the depth are ever
    /// held back, which leaves the channel a depth of at least one, and that is all an LI-BDN needs.
    /// </summary>
    private sealed class CreditBell(IDoorbell work, int period) : IDoorbell
    {
        private long calledAt;

        /// <summary>The ring that rings it, after each dequeue.</summary>
        public TokenRing? Watched { get; set; }

        /// <summary>The count that the link has last sent. A stale value only causes an early call.</summary>
        public long Announced { get; set; }

        public void Ring()
        {
            long dequeued = Watched!.Credited;
            if (dequeued - Math.Max(Announced, calledAt) >= period)
            {
                calledAt = dequeued;
                work.Ring();
            }
        }
    }
}
