using System.Numerics;
using Emu.Netlists;

namespace Emu.Planning;

/// <summary>A design in parts that, joined by their channels, behave as the whole.</summary>
/// <param name="Partitions">The first holds whatever was not cut out.</param>
/// <param name="Channels">Each comes after those that it needs.</param>
internal sealed record Plan(ImmutableArray<Partition> Partitions, ImmutableArray<Channel> Channels);

/// <param name="Name">The path of the instance that was cut out, or the top's name.</param>
/// <param name="Netlist">Its input ports are the channels into it, and its output ports those out of it, in the plan's order.</param>
/// <param name="Effects">For each of its effects, the index in the uncut design.</param>
internal sealed record Partition(string Name, Netlist Netlist, ImmutableArray<int> Effects)
{
    /// <summary>Like <see cref="Effects"/>, for its first registers. The others are <see cref="Lookahead.HelperRegisters"/>.</summary>
    public ImmutableArray<int> Registers { get; init; } = [];

    /// <summary>Like <see cref="Effects"/>, for its memory writes.</summary>
    public ImmutableArray<int> Writes { get; init; } = [];
}

/// <summary>A FIFO that carries one token for each step.</summary>
/// <param name="Source">The partition that sends.</param>
/// <param name="Destination">The partition that receives.</param>
/// <param name="Width">Bits in a token.</param>
/// <param name="Needs">The channels into the source on which a token depends within its step.</param>
internal sealed record Channel(int Source, int Destination, int Width, ImmutableArray<int> Needs)
{
    /// <summary>The tokens that it holds at the start. The source's first token comes after them.</summary>
    public ImmutableArray<BigInteger> Preloaded { get; init; } = [];

    /// <summary>What the destination reads in a token, least significant first, as bits of the uncut design.</summary>
    public ImmutableArray<BitRange> Pieces { get; init; } = [];

    /// <summary>The tokens that fit beyond the preloaded ones. Null until it has been sized.</summary>
    public int? Depth { get; init; }
}

/// <summary>Neighbouring bits of a net.</summary>
internal readonly record struct BitRange(NetId Net, int Offset, int Width)
{
    public int End => Offset + Width;
}
