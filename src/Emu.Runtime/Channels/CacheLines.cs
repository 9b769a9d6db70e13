using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Emu.Runtime.Channels;

/// <summary>Words that start on a cache line and share none with other data, so that two cores exchange only what they mean to.</summary>
internal readonly struct CacheLines
{
    public const int LineWords = 8;

    /// <summary>The distance between words that different cores write. Processors fetch lines in pairs.</summary>
    public const int Apart = 2 * LineWords;

    private readonly ulong[] words;
    private readonly int start;

    public CacheLines(int length)
    {
        words = GC.AllocateArray<ulong>(length + (2 * Apart), pinned: true);
        start = (int)(-(Marshal.UnsafeAddrOfPinnedArrayElement(words, 0) / sizeof(ulong)) & (Apart - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref long Counter(int index) => ref Unsafe.As<ulong, long>(ref words[start + index]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public nint AddressOf(int index) => Marshal.UnsafeAddrOfPinnedArrayElement(words, start + index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> Slice(int index, int length) => new(words, start + index, length);
}
