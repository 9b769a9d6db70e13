using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Turns gates on the bits of one word into operations on the word: a decoder's product term becomes a masked
/// comparison, and an ECC tree becomes a masked parity.
/// </summary>
internal sealed class BitTests(Logic logic)
{
    /// <summary>How far into a tree of gates to look for a partner.</summary>
    private const int MostDepth = 3;

    /// <summary>A one-bit AND, OR or XOR, if two of its terms can be one.</summary>
    public NetId? Combine(CellKind gate, NetId a, NetId b) => Absorb(gate, a, b, MostDepth) ?? Absorb(gate, b, a, MostDepth);

    private NetId? Absorb(CellKind gate, NetId tree, NetId term, int depth)
    {
        if (TermOf(gate, term) is not Term added)
        {
            return null;
        }

        if (TermOf(gate, tree) is Term present)
        {
            return present.Word == added.Word ? Join(gate, present, added) : null;
        }

        if (depth == 0 || logic[tree] is not { Inputs: [var left, var right] } cell || cell.Kind != gate)
        {
            return null;
        }

        if (Absorb(gate, right, term, depth - 1) is NetId joinedRight)
        {
            return logic.Binary(gate, left, joinedRight);
        }

        return Absorb(gate, left, term, depth - 1) is NetId joinedLeft ? logic.Binary(gate, joinedLeft, right) : null;
    }

    private NetId Join(CellKind gate, Term a, Term b)
    {
        int width = logic.WidthOf(a.Word);
        if (gate == CellKind.Xor)
        {
            return logic.Parity(logic.And(a.Word, logic.Constant(width, a.Mask ^ b.Mask)));
        }

        bool contradict = ((a.Value ^ b.Value) & a.Mask & b.Mask) != 0;
        var matches = contradict
            ? logic.Bit(false)
            : logic.Equal(logic.And(a.Word, logic.Constant(width, a.Mask | b.Mask)), logic.Constant(width, a.Value | b.Value));
        return gate == CellKind.And ? matches : logic.Not(matches);
    }

    /// <summary>For AND, the match that makes a net 1; for OR, the match that makes it 0; for XOR, the bits whose parity it is.</summary>
    private Term? TermOf(CellKind gate, NetId net) => gate switch
    {
        CellKind.Xor => logic[net].Kind == CellKind.Parity ? FieldOf(logic[net].Inputs[0]) : logic[net].Kind == CellKind.Slice ? FieldOf(net) : null,
        _ => MatchOf(net, gate == CellKind.And),
    };

    private Term? MatchOf(NetId net, bool level)
    {
        var cell = logic[net];
        switch (cell.Kind)
        {
            case CellKind.Not:
                return MatchOf(cell.Inputs[0], !level);
            case CellKind.Slice:
                return new Term(cell.Inputs[0], 1UL << cell.Index, level ? 1UL << cell.Index : 0);
            case CellKind.Equal when level && logic.ValueOf(cell.Inputs[1]) is { } constant:
                var field = FieldOf(cell.Inputs[0]);
                ulong value = (ulong)constant << (logic[cell.Inputs[0]].Kind == CellKind.Slice ? logic[cell.Inputs[0]].Index : 0);
                return (value & ~field.Mask) == 0 ? field with { Value = value } : null;
            default:
                return null;
        }
    }

    private Term FieldOf(NetId net) => logic[net] switch
    {
        { Kind: CellKind.Slice } slice => new Term(slice.Inputs[0], Bits.WordOnes(slice.Width) << slice.Index, 0),
        { Kind: CellKind.And, Inputs: [var word, var mask] } when logic.ValueOf(mask) is { } bits => new Term(word, (ulong)bits, 0),
        var cell => new Term(net, Bits.WordOnes(cell.Width), 0),
    };

    private readonly record struct Term(NetId Word, ulong Mask, ulong Value);
}
