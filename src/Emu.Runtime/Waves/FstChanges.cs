using Emu.Netlists;

namespace Emu.Runtime.Waves;

/// <summary>
/// Collects one block of an FST file's value changes. A block holds the values at its start, each trace's changes
/// packed on their own, an index of those, and a table of the times that they refer to.
/// </summary>
internal sealed class FstChanges
{
    private readonly Trace[] traces;
    private readonly FstBuffer startValues = new();
    private readonly FstBuffer times = new();
    private long startTime;

    public FstChanges(ImmutableArray<int> widths)
    {
        traces = [.. widths.Select(width => new Trace(width))];
        startValues.Append(widths.Sum()).Fill((byte)'x');
    }

    public int TimeCount { get; private set; }

    public long EndTime { get; private set; }

    /// <summary>The size of the changes, unpacked.</summary>
    public long ChangeBytes { get; private set; }

    public void MoveTo(long time)
    {
        if (TimeCount == 0)
        {
            startTime = time;
            EndTime = 0;
        }

        times.AddVarint(time - EndTime);
        EndTime = time;
        TimeCount++;
    }

    public void Change(int trace, ReadOnlySpan<ulong> value) => ChangeBytes += traces[trace].Add(TimeCount - 1, value);

    /// <summary>Appends the block's body, and starts the next block.</summary>
    public void Drain(FstBuffer body)
    {
        body.AddFixed(startTime);
        body.AddFixed(EndTime);
        body.AddFixed(ChangeBytes);
        AddStartValues(body);
        AddChanges(body);
        AddTimes(body);

        startValues.Clear();
        foreach (var trace in traces)
        {
            trace.Restart(startValues);
        }

        times.Clear();
        TimeCount = 0;
        ChangeBytes = 0;
    }

    private void AddStartValues(FstBuffer body)
    {
        var packed = startValues.Packed();
        body.AddVarint(startValues.Length);
        body.AddVarint(packed.Length);
        body.AddVarint(traces.Length);
        body.Add(packed);
    }

    /// <summary>In the index, an odd number is the distance to the next trace's changes, and an even one skips quiet traces.</summary>
    private void AddChanges(FstBuffer body)
    {
        body.AddVarint(traces.Length);
        long previous = body.Length;
        body.AddByte('Z');
        var index = new FstBuffer();
        long quiet = 0;
        foreach (var changes in traces.Select(trace => trace.Changes))
        {
            if (changes.Length == 0)
            {
                quiet++;
                continue;
            }

            SkipQuiet();
            index.AddVarint(((body.Length - previous) << 1) | 1);
            previous = body.Length;
            var packed = changes.Packed();
            body.AddVarint(packed.Length < changes.Length ? changes.Length : 0);
            body.Add(packed);
        }

        SkipQuiet();
        body.Add(index.Bytes);
        body.AddFixed(index.Length);

        void SkipQuiet()
        {
            if (quiet > 0)
            {
                index.AddVarint(quiet << 1);
                quiet = 0;
            }
        }
    }

    private void AddTimes(FstBuffer body)
    {
        var packed = times.Packed();
        body.Add(packed);
        body.AddFixed(times.Length);
        body.AddFixed(packed.Length);
        body.AddFixed(TimeCount);
    }

    private sealed class Trace(int width)
    {
        private readonly ulong[] latest = new ulong[Bits.WordCount(width)];
        private int latestTime;

        public FstBuffer Changes { get; private set; } = new();

        /// <summary>Records a value at an entry of the time table, and returns the bytes that it took.</summary>
        public int Add(int time, ReadOnlySpan<ulong> value)
        {
            int before = Changes.Length;
            long wait = time - latestTime;
            latestTime = time;
            value.CopyTo(latest);
            if (width == 1)
            {
                Changes.AddVarint((wait << 2) | ((long)value[0] << 1));
            }
            else
            {
                Changes.AddVarint(wait << 1);
                var bytes = Changes.Append((width + 7) / 8);
                for (int index = 0; index < bytes.Length; index++)
                {
                    bytes[index] = ByteFrom(width - (8 * (index + 1)));
                }
            }

            return Changes.Length - before;
        }

        /// <summary>Lets go of the changes, so that memory follows the block and not each trace's busiest one.</summary>
        public void Restart(FstBuffer values)
        {
            Changes = new FstBuffer();
            latestTime = 0;
            for (int bit = width - 1; bit >= 0; bit--)
            {
                values.AddByte('0' + (int)((latest[bit / 64] >> bit) & 1));
            }
        }

        /// <summary>Values are stored from their top bit down, so the last byte may start below bit zero.</summary>
        private byte ByteFrom(int bit)
        {
            if (bit < 0)
            {
                return (byte)(latest[0] << -bit);
            }

            ulong spill = bit % 64 > 56 ? latest[(bit / 64) + 1] << (64 - (bit % 64)) : 0;
            return (byte)((latest[bit / 64] >> bit) | spill);
        }
    }
}
