using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Events;

/// <summary>
/// The events of one partition, from one thread to another, and how far the partition has got. It is bounded, so a
/// slow reader holds the design back. The reader is rung only when there is much to read: otherwise it comes by itself.
/// </summary>
internal sealed class EventQueue
{
    private const int WrittenAt = 0;
    private const int StepsAt = CacheLines.Apart;
    private const int ReadAt = 2 * CacheLines.Apart;
    private const int WordsAt = 3 * CacheLines.Apart;

    private readonly EventLayout layout;
    private readonly CacheLines memory;
    private readonly int capacity;
    private readonly IDoorbell writer;
    private readonly IDoorbell reader;

    /// <summary>Holds an event that wraps around the end.</summary>
    private readonly ulong[] joined;
    private bool isEventAwaited;

    public EventQueue(Netlist netlist, IDoorbell writer, IDoorbell reader)
    {
        this.writer = writer;
        this.reader = reader;
        layout = new EventLayout(netlist);
        capacity = netlist.Effects.IsEmpty ? 1 : (int)BitOperations.RoundUpToPowerOf2((uint)(2 * layout.BufferWords));
        memory = new CacheLines(WordsAt + capacity);
        joined = new ulong[layout.MostWordsPerStep];
    }

    /// <summary>All events of this many steps have been written.</summary>
    public long Steps => Volatile.Read(ref memory.Counter(StepsAt));

    /// <summary>The step of the oldest event, or the greatest step if there is none. Only the reader may ask.</summary>
    public long OldestStep => TryPeek(out var oldest) ? (long)oldest[0] : long.MaxValue;

    /// <summary>The words that can be written.</summary>
    public int Room => capacity - (int)(memory.Counter(WrittenAt) - Volatile.Read(ref memory.Counter(ReadAt)));

    /// <summary>Writes whole events if they all fit, and notes that the events of this many steps are complete.</summary>
    public bool TryWrite(ReadOnlySpan<ulong> events, long steps)
    {
        if (events.IsEmpty)
        {
            Volatile.Write(ref memory.Counter(StepsAt), steps);
            return true;
        }

        int room = Room;
        bool fits = events.Length <= room;
        if (fits)
        {
            ref long written = ref memory.Counter(WrittenAt);
            int start = (int)written & (capacity - 1);
            int first = Math.Min(events.Length, capacity - start);
            events[..first].CopyTo(memory.Slice(WordsAt + start, first));
            events[first..].CopyTo(memory.Slice(WordsAt, capacity));
            Volatile.Write(ref written, written + events.Length);
            Volatile.Write(ref memory.Counter(StepsAt), steps);
        }

        if (Interlocked.Exchange(ref isEventAwaited, false) || room - events.Length < capacity / 2)
        {
            reader.Ring();
        }

        return fits;
    }

    /// <summary>Asks the reader to come now.</summary>
    public void CallReader() => reader.Ring();

    /// <summary>For a reader that will not come by itself for long: it is rung once, as soon as there is any event.</summary>
    public void CallAtNextEvent()
    {
        Interlocked.Exchange(ref isEventAwaited, true);
        if (Room < capacity && Interlocked.Exchange(ref isEventAwaited, false))
        {
            reader.Ring();
        }
    }

    /// <summary>The oldest event, with its header. It holds until <see cref="Dequeue"/>.</summary>
    public bool TryPeek(out ReadOnlySpan<ulong> oldest)
    {
        long read = memory.Counter(ReadAt);
        if (read == Volatile.Read(ref memory.Counter(WrittenAt)))
        {
            oldest = [];
            return false;
        }

        int start = (int)read & (capacity - 1);
        int length = LengthAt(read);
        oldest = memory.Slice(WordsAt + start, Math.Min(length, capacity - start));
        if (oldest.Length < length)
        {
            oldest.CopyTo(joined);
            memory.Slice(WordsAt, length - oldest.Length).CopyTo(joined.AsSpan(oldest.Length));
            oldest = joined.AsSpan(0, length);
        }

        return true;
    }

    public void Dequeue()
    {
        ref long read = ref memory.Counter(ReadAt);
        Volatile.Write(ref read, read + LengthAt(read));
    }

    /// <summary>Tells the writer that there is more room. Readers do it after a batch, not after each event.</summary>
    public void CallWriter() => writer.Ring();

    private int LengthAt(long position) => layout.LengthOf((int)memory.Counter(WordsAt + ((int)(position + 1) & (capacity - 1))));
}
