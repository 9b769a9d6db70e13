using System.Numerics;
using System.Runtime.CompilerServices;
using Emu.Netlists;

namespace Emu.Runtime.Channels;

/// <summary>
/// A lock-free channel between two threads. Each slot starts with its token's number, so a hand-over moves one cache line,
/// and the sender reads the receiver's count only when the ring seems full.
/// </summary>
internal sealed class TokenRing : ITokenSender, ITokenReceiver
{
    private const int SentAt = 0;
    private const int RoomUntilAt = 1;
    private const int TakenAt = CacheLines.Apart;
    private const int SlotsAt = 2 * CacheLines.Apart;

    private readonly CacheLines memory;
    private readonly int words;
    private readonly int capacity;
    private readonly int slotWords;
    private readonly int slotMask;
    private readonly IDoorbell sender;
    private readonly IDoorbell receiver;

    public TokenRing(ChannelShape shape, IDoorbell sender, IDoorbell receiver)
    {
        this.sender = sender;
        this.receiver = receiver;
        words = shape.Words;
        capacity = shape.Capacity;

        // Tokens that travel in batches are handed over many at a time, so lines of their own would only crowd the cache.
        slotWords = shape.Batching.Size > 1 ? words + 1 : ((words / CacheLines.LineWords) + 1) * CacheLines.LineWords;
        slotMask = (int)BitOperations.RoundUpToPowerOf2((uint)capacity) - 1;
        memory = new CacheLines(checked(SlotsAt + ((slotMask + 1) * slotWords)));
        var token = new ulong[words];
        foreach (var value in shape.Preloaded)
        {
            Bits.ToWords(value, token);
            Send(token);
        }
    }

    public bool HasRoom
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            long sent = memory.Counter(SentAt);
            ref long roomUntil = ref memory.Counter(RoomUntilAt);
            if (sent >= roomUntil)
            {
                roomUntil = Credited + capacity;
            }

            return sent < roomUntil;
        }
    }

    public int Room => (int)(Credited + capacity - memory.Counter(SentAt));

    public long Credited => Volatile.Read(ref memory.Counter(TakenAt));

    public long Arrived => Volatile.Read(ref memory.Counter(SentAt));

    /// <summary>Where in memory the oldest token is or will be, for prefetching.</summary>
    public nint NextToRead
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => memory.AddressOf(SlotOf(memory.Counter(TakenAt)));
    }

    /// <summary>Where a token will soon go. It is beyond the slot at which a waiting receiver looks, or that would take the line back.</summary>
    public nint SoonToWrite
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => memory.AddressOf(SlotOf(memory.Counter(SentAt) + 2));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send(ReadOnlySpan<ulong> token)
    {
        long number = memory.Counter(SentAt);
        Write(number, token);
        Volatile.Write(ref memory.Counter(SentAt), number + 1);
        Ring(receiver);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Send(TokenColumn tokens)
    {
        long first = memory.Counter(SentAt);
        for (int token = 0; token < tokens.Count; token++)
        {
            Write(first + token, tokens[token]);
        }

        Volatile.Write(ref memory.Counter(SentAt), first + tokens.Count);
        Ring(receiver);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPeek(out ReadOnlySpan<ulong> token) => TryPeek(memory.Counter(TakenAt), out token);

    public int Peek(TokenColumn places) => Peek(memory.Counter(TakenAt), places);

    /// <summary>The same from any token that has not been dequeued, by its number from zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Peek(long first, TokenColumn places)
    {
        int count = 0;
        for (; count < places.Count && TryPeek(first + count, out var token); count++)
        {
            Copy(token, places[count]);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dequeue(int count = 1)
    {
        ref long taken = ref memory.Counter(TakenAt);
        Volatile.Write(ref taken, taken + count);
        Ring(sender);
    }

    /// <summary>Spares the usual doorbell an interface call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Ring(IDoorbell doorbell)
    {
        if (doorbell is Doorbell plain)
        {
            plain.Ring();
        }
        else
        {
            doorbell.Ring();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryPeek(long number, out ReadOnlySpan<ulong> token)
    {
        int slot = SlotOf(number);
        token = memory.Slice(slot + 1, words);
        return Volatile.Read(ref memory.Counter(slot)) == number + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(long number, ReadOnlySpan<ulong> token)
    {
        int slot = SlotOf(number);
        Copy(token, memory.Slice(slot + 1, words));
        Volatile.Write(ref memory.Counter(slot), number + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Copy(ReadOnlySpan<ulong> token, Span<ulong> place)
    {
        if (words == 1)
        {
            place[0] = token[0];
        }
        else
        {
            token[..words].CopyTo(place);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(long number) => SlotsAt + (((int)number & slotMask) * slotWords);
}
