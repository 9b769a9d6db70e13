using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Runtime.Stimulus;

/// <summary>A memory that stimulus is played from. Its depth is rounded far up, so that another file seldom needs another kernel.</summary>
internal static class Tape
{
    public const int AddressWidth = 32;

    private const ulong LeastDepth = 1 << 20;

    public static int Add(NetlistBuilder builder, string name, int width, ImmutableArray<ulong> words)
    {
        ulong depth = Math.Max(LeastDepth, BitOperations.RoundUpToPowerOf2((ulong)(words.Length / Bits.WordCount(width))));
        return builder.AddMemory(name, width, (long)depth, contents: words.IsEmpty ? null : new MemoryImage([new MemorySegment(0, words)]));
    }
}
