using System.Numerics;
using System.Runtime.CompilerServices;

namespace Emu.Kernels.Profiling;

/// <summary>The sampled steps in which something held, one bit to a sample. Sets show how things go together, which rates do not.</summary>
[InlineArray(Words)]
internal struct SampleSet
{
    public const int Size = 64 * Words;

    private const int Words = 8;

    private ulong first;

    public static SampleSet All => ~default(SampleSet);

    /// <summary>The share of all samples that are in the set.</summary>
    public readonly double Share
    {
        get
        {
            int count = 0;
            foreach (ulong word in this)
            {
                count += BitOperations.PopCount(word);
            }

            return (double)count / Size;
        }
    }

    public static SampleSet operator ~(in SampleSet set)
    {
        var result = set;
        foreach (ref ulong word in result)
        {
            word = ~word;
        }

        return result;
    }

    public static SampleSet operator &(in SampleSet left, in SampleSet right)
    {
        var result = left;
        for (int word = 0; word < Words; word++)
        {
            result[word] &= right[word];
        }

        return result;
    }

    public static SampleSet operator |(in SampleSet left, in SampleSet right)
    {
        var result = left;
        for (int word = 0; word < Words; word++)
        {
            result[word] |= right[word];
        }

        return result;
    }

    public static SampleSet First(int count)
    {
        var result = default(SampleSet);
        for (int sample = 0; sample < count; sample++)
        {
            result.Add(sample);
        }

        return result;
    }

    /// <summary>About half of the samples.</summary>
    public static SampleSet Toss(Random random)
    {
        var result = default(SampleSet);
        random.NextBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes((Span<ulong>)result));
        return result;
    }

    public void Add(int sample) => this[sample / 64] |= 1UL << (sample % 64);
}
