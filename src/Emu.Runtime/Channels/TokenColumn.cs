using System.Runtime.CompilerServices;

namespace Emu.Runtime.Channels;

/// <summary>Some tokens of one channel, or places for them, at even distances in memory.</summary>
/// <param name="words">It begins with the first token.</param>
/// <param name="stride">The words from one token's start to the next's.</param>
/// <param name="count">How many there are.</param>
internal readonly ref struct TokenColumn(Span<ulong> words, int stride, int count)
{
    private readonly Span<ulong> words = words;

    public int Count => count;

    /// <summary>A token, and whatever follows it.</summary>
    public Span<ulong> this[int token]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => words[(token * stride)..];
    }

    public TokenColumn Take(long most) => new(words, stride, (int)Math.Min(count, most));

    public TokenColumn Skip(int tokens) => tokens < count ? new(this[tokens], stride, count - tokens) : default;
}
