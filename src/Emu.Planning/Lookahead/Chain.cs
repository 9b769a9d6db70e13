using Emu.Netlists;

namespace Emu.Planning.Lookahead;

/// <summary>The registers behind a token, by their distance from it. With k levels, the present state fixes the next k tokens too.</summary>
/// <param name="Token">The token, in terms of the first level.</param>
/// <param name="Levels">Each in terms of the one after it. The last reads the head of the chain, which may hold anything.</param>
internal sealed record Chain(Term Token, ImmutableArray<ImmutableArray<Stage>> Levels)
{
    public int Lookahead => Levels.Length;

    /// <summary>What the chain reads from input-free machines.</summary>
    public IEnumerable<NetId> Controls =>
        Levels.SelectMany(level => level).Select(stage => stage.Next).Append(Token)
            .SelectMany(term => term.Leaves).OfType<Term.Known>().Select(known => known.Bits.Net).Distinct();
}

/// <summary>Bits of a register, and their next value.</summary>
internal sealed record Stage(BitRange Bits, Term Next);

/// <summary>The little logic that stands between two stages.</summary>
internal abstract record Term(int Width)
{
    public IEnumerable<Term> Leaves => this is Gate gate ? gate.Inputs.SelectMany(input => input.Leaves) : [this];

    /// <summary>Bits of a constant or of an input-free machine.</summary>
    internal sealed record Known(BitRange Bits) : Term(Bits.Width);

    /// <summary>Bits of a register one level further from the token.</summary>
    internal sealed record Upstream(BitRange Bits) : Term(Bits.Width);

    /// <summary>The stage's own value, which it keeps while it is not enabled.</summary>
    internal sealed record Held(int Width) : Term(Width);

    internal sealed record Gate(CellKind Kind, int Width, ImmutableArray<Term> Inputs) : Term(Width);
}
