using Emu.Netlists;

namespace Emu.Fpga.Link;

/// <summary>A queue of tokens, in which equal neighbours take one slot.</summary>
internal sealed class RunQueue(int width)
{
    private readonly int words = Bits.WordCount(width);

    /// <summary>Each run is its length, and then its token.</summary>
    private ulong[] slots = [];
    private int start;
    private int end;

    public int Width => width;

    public int Runs => (end - start) / Stride;

    /// <summary>The oldest token. It holds until the next <see cref="Add"/>.</summary>
    public ReadOnlySpan<ulong> Token => slots.AsSpan(start + 1, words);

    /// <summary>How often that token comes.</summary>
    public long Length => (long)slots[start];

    private int Stride => words + 1;

    public void Add(ReadOnlySpan<ulong> token, long count)
    {
        if (end > start && token.SequenceEqual(slots.AsSpan(end - words, words)))
        {
            slots[end - Stride] += (ulong)count;
            return;
        }

        if (end == slots.Length)
        {
            ulong[] target = 2 * (end - start) < slots.Length ? slots : new ulong[Math.Max(8 * Stride, 2 * slots.Length)];
            Array.Copy(slots, start, target, 0, end - start);
            (slots, start, end) = (target, 0, end - start);
        }

        slots[end] = (ulong)count;
        token.CopyTo(slots.AsSpan(end + 1, words));
        end += Stride;
    }

    /// <summary>Removes tokens of the oldest run.</summary>
    public void Remove(long count)
    {
        slots[start] -= (ulong)count;
        start += slots[start] == 0 ? Stride : 0;
    }
}
