using System.Numerics;
using System.Runtime.InteropServices;

namespace Emu.Netlists;

/// <summary>Values as non-negative integers, and as 64-bit words with the least significant first.</summary>
internal static class Bits
{
    public const int WordWidth = 64;

    public static int WordCount(int width) => (width + WordWidth - 1) / WordWidth;

    public static BigInteger Ones(int width) => width <= WordWidth ? WordOnes(width) : (BigInteger.One << width) - 1;

    public static ulong WordOnes(int width) => width >= WordWidth ? ulong.MaxValue : (1UL << width) - 1;

    public static BigInteger Truncate(BigInteger value, int width) => value & Ones(width);

    /// <summary>Whether a value loses nothing in a width. A negative one is taken in two's complement.</summary>
    public static bool CanHold(int width, BigInteger value) => value.GetBitLength() + (value.Sign < 0 ? 1 : 0) <= width;

    public static BigInteger AsSigned(BigInteger value, int width) =>
        (value >> (width - 1)).IsZero ? value : value - (BigInteger.One << width);

    /// <summary>Copies a run of bits over those of a target, and leaves its others.</summary>
    public static void Copy(ReadOnlySpan<ulong> source, int from, Span<ulong> target, int to, int count)
    {
        while (count > 0)
        {
            int run = Math.Min(count, WordWidth - Math.Max(from % WordWidth, to % WordWidth));
            ulong bits = (source[from / WordWidth] >> (from % WordWidth)) << (to % WordWidth);
            ref ulong word = ref target[to / WordWidth];
            word ^= (word ^ bits) & (WordOnes(run) << (to % WordWidth));
            from += run;
            to += run;
            count -= run;
        }
    }

    /// <summary>Gives a row the bits of some data that a mask selects.</summary>
    public static void WriteMasked(Span<ulong> row, ReadOnlySpan<ulong> data, ReadOnlySpan<ulong> mask)
    {
        for (int word = 0; word < row.Length; word++)
        {
            row[word] ^= (row[word] ^ data[word]) & mask[word];
        }
    }

    /// <summary>The value of some words, unless it reaches a limit, as an address outside its memory does.</summary>
    public static long? ValueBelow(ReadOnlySpan<ulong> words, long limit) =>
        words[0] < (ulong)limit && !words[1..].ContainsAnyExcept(0UL) ? (long)words[0] : null;

    public static BigInteger FromWords(ReadOnlySpan<ulong> words) => new(MemoryMarshal.AsBytes(words), isUnsigned: true);

    public static void ToWords(BigInteger value, Span<ulong> words)
    {
        words.Clear();
        if (!value.TryWriteBytes(MemoryMarshal.AsBytes(words), out _, isUnsigned: true))
        {
            throw new ArgumentOutOfRangeException(nameof(value), "The value does not fit.");
        }
    }
}
