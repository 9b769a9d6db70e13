using System.Numerics;

namespace Emu.Runtime.Channels;

/// <summary>What a transport must know of a channel.</summary>
/// <param name="Words">The size of a token.</param>
/// <param name="Depth">The tokens that fit beyond the preloaded ones; at least one.</param>
/// <param name="Preloaded">The tokens that it holds at the start.</param>
internal sealed record ChannelShape(int Words, int Depth, ImmutableArray<BigInteger> Preloaded)
{
    public int Capacity => Depth + Preloaded.Length;

    public Batching Batching { get; init; } = Batching.None;
}
