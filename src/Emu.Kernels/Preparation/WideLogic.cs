using System.Diagnostics;
using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Builds operations of any width from one-word cells. A wide value is a concatenation of words, which
/// disappears as soon as its users take their own words from it.
/// </summary>
/// <param name="logic">Makes the cells.</param>
/// <param name="wordWidth">A power of two.</param>
internal sealed class WideLogic(Logic logic, int wordWidth)
{
    public NetId[] Words(NetId value) => Pieces(value, wordWidth);

    /// <summary>The value in at most this many bits, or all ones where it does not fit.</summary>
    public NetId Saturate(NetId value, int width)
    {
        int excess = logic.WidthOf(value) - width;
        return excess <= 0
            ? value
            : logic.Mux(Equal(logic.Slice(value, width, excess), logic.Zero(excess)), logic.Slice(value, 0, width), logic.Ones(width));
    }

    public NetId Make(Cell cell, NetId[] operands)
    {
        var (a, b) = (operands[0], operands[^1]);
        return cell.Kind switch
        {
            CellKind.Boundary => logic.Concat([.. Words(a).Select((word, place) =>
                logic.Make(CellKind.Boundary, logic.WidthOf(word), [word], Serial(cell.Index, place)))]),
            CellKind.Not => Not(a),
            CellKind.And or CellKind.Or or CellKind.Xor => EachWord(a, b, (x, y) => logic.Binary(cell.Kind, x, y)),
            CellKind.Mux => Mux(a, operands[1], b),
            CellKind.Add => Add(a, b, logic.Bit(false)),
            CellKind.Subtract => Subtract(a, b),
            CellKind.Multiply => Multiply(a, b),
            CellKind.Divide => Divide(a, b).Quotient,
            CellKind.Remainder => Divide(a, b).Remainder,
            CellKind.DivideSigned => NegateIf(logic.Xor(Sign(a), Sign(b)), Divide(Magnitude(a), Magnitude(b)).Quotient),
            CellKind.RemainderSigned => NegateIf(Sign(a), Divide(Magnitude(a), Magnitude(b)).Remainder),
            CellKind.ShiftLeft or CellKind.ShiftRight or CellKind.ShiftRightSigned => Shift(cell.Kind, a, b),
            CellKind.Equal => Equal(a, b),
            CellKind.Less => Less(a, b),
            CellKind.LessSigned => logic.Xor(Less(a, b), logic.Xor(Sign(a), Sign(b))),
            CellKind.Parity => Words(a).Select(logic.Parity).Aggregate(logic.Xor),
            _ => throw new UnreachableException($"{cell.Kind} is not computed."),
        };

        static int Serial(int boundary, int place) => boundary + (place << 16);
    }

    private NetId[] Pieces(NetId value, int size)
    {
        int width = logic.WidthOf(value);
        var pieces = new NetId[(width + size - 1) / size];
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            pieces[piece] = logic.Slice(value, piece * size, Math.Min(size, width - (piece * size)));
        }

        return pieces;
    }

    private NetId EachWord(NetId a, NetId b, Func<NetId, NetId, NetId> make) => logic.Concat([.. Words(a).Zip(Words(b), make)]);

    private NetId Not(NetId a) => logic.Concat([.. Words(a).Select(logic.Not)]);

    private NetId Mux(NetId select, NetId one, NetId zero) => EachWord(one, zero, (x, y) => logic.Mux(select, x, y));

    private NetId Sign(NetId a) => logic.Slice(a, logic.WidthOf(a) - 1, 1);

    private NetId Equal(NetId a, NetId b) => Words(a).Zip(Words(b), logic.Equal).Aggregate(logic.And);

    private NetId Less(NetId a, NetId b) => Words(a).Zip(Words(b)).Aggregate(
        logic.Bit(false), (below, pair) => logic.Mux(logic.Equal(pair.First, pair.Second), below, logic.Less(pair.First, pair.Second)));

    private NetId Add(NetId a, NetId b, NetId carry) => EachWord(a, b, (x, y) =>
    {
        var partial = logic.Add(x, y);
        var sum = logic.Add(partial, logic.Resize(carry, logic.WidthOf(x)));
        carry = logic.Or(logic.Less(partial, x), logic.Less(sum, partial));
        return sum;
    });

    private NetId Subtract(NetId a, NetId b) => Add(a, Not(b), logic.Bit(true));

    private NetId NegateIf(NetId condition, NetId a) => Mux(condition, Subtract(logic.Zero(logic.WidthOf(a)), a), a);

    private NetId Magnitude(NetId a) => NegateIf(Sign(a), a);

    /// <summary>Long multiplication in digits of half a word, whose products and carries fit a word.</summary>
    private NetId Multiply(NetId a, NetId b)
    {
        int half = wordWidth / 2;
        NetId[] left = [.. Pieces(a, half).Select(digit => logic.Resize(digit, wordWidth))];
        NetId[] right = [.. Pieces(b, half).Select(digit => logic.Resize(digit, wordWidth))];
        NetId[] product = [.. left.Select(_ => logic.Zero(half))];
        for (int row = 0; row < left.Length; row++)
        {
            var carry = logic.Zero(half);
            for (int place = row; place < left.Length; place++)
            {
                var term = logic.Binary(CellKind.Multiply, left[row], right[place - row]);
                var sum = logic.Add(logic.Add(term, logic.Resize(product[place], wordWidth)), logic.Resize(carry, wordWidth));
                product[place] = logic.Slice(sum, 0, half);
                carry = logic.Slice(sum, half, half);
            }
        }

        return logic.Resize(logic.Concat(product), logic.WidthOf(a));
    }

    /// <summary>Restoring division. After k bits of the dividend, the remainder has only k bits.</summary>
    private (NetId Quotient, NetId Remainder) Divide(NetId a, NetId b)
    {
        int width = logic.WidthOf(a);
        var quotient = new NetId[width];
        var remainder = Sign(a);
        for (int bit = width - 1; bit >= 0; bit--)
        {
            var shifted = bit == width - 1 ? remainder : logic.Concat(logic.Slice(a, bit, 1), remainder);
            var divisor = logic.Slice(b, 0, width - bit);
            var divisorIsShort = bit == 0 ? logic.Bit(true) : Equal(logic.Slice(b, width - bit, bit), logic.Zero(bit));
            quotient[bit] = logic.And(divisorIsShort, logic.Not(Less(shifted, divisor)));
            remainder = Mux(quotient[bit], Subtract(shifted, divisor), shifted);
        }

        var zero = logic.Zero(width);
        return (Mux(Equal(b, zero), zero, logic.Concat(quotient)), Mux(Equal(b, zero), zero, remainder));
    }

    /// <summary>Moves whole words, the longest distance first so that a narrow user needs few of them, and then bits.</summary>
    private NetId Shift(CellKind kind, NetId value, NetId amount)
    {
        int width = logic.WidthOf(value);
        int nearBits = BitOperations.Log2((uint)wordWidth);
        amount = Saturate(amount, Math.Max(nearBits + 1, BitOperations.Log2((uint)width) + 1));
        if (width <= wordWidth)
        {
            return logic.Binary(kind, value, amount);
        }

        bool signed = kind == CellKind.ShiftRightSigned;
        int direction = kind == CellKind.ShiftLeft ? -1 : 1;
        var words = Words(logic.Resize(value, (width + wordWidth - 1) & -wordWidth, signed));
        var fill = signed ? logic.Resize(Sign(value), wordWidth, signed: true) : logic.Zero(wordWidth);
        for (int bit = logic.WidthOf(amount) - 1; bit >= nearBits; bit--)
        {
            words = [.. words.Select((word, place) => logic.Mux(logic.Slice(amount, bit, 1), At(place + (direction << (bit - nearBits))), word))];
        }

        var near = logic.Resize(amount, nearBits);
        var (toward, away) = direction < 0 ? (CellKind.ShiftLeft, CellKind.ShiftRight) : (CellKind.ShiftRight, CellKind.ShiftLeft);
        var shifted = words.Select((word, place) => logic.Or(
            logic.Binary(toward, word, near),
            logic.Binary(away, logic.Binary(away, At(place + direction), logic.Bit(true)), logic.Not(near))));
        return logic.Resize(logic.Concat([.. shifted]), width);

        NetId At(int place) => place >= 0 && place < words.Length ? words[place] : fill;
    }
}
