using System.Numerics;

namespace Emu.Netlists.Building;

/// <summary>Local identities of the computing cells. A constant operand of a commutative cell comes second.</summary>
internal sealed class AlgebraRules(Logic logic)
{
    public NetId Simplify(CellKind kind, int width, ReadOnlySpan<NetId> inputs)
    {
        if (inputs.Length != 2)
        {
            var simpler = kind switch
            {
                CellKind.Mux => Mux(inputs[0], inputs[1], inputs[2], width),
                CellKind.Not => Negated(inputs[0]),
                _ => logic.WidthOf(inputs[0]) == 1 ? inputs[0] : null,
            };
            return simpler ?? logic.Verbatim(kind, width, inputs);
        }

        var (a, b) = (inputs[0], inputs[1]);
        if (IsCommutative(kind) && Rank(a) > Rank(b))
        {
            (a, b) = (b, a);
        }

        return Binary(kind, a, b, width) ?? logic.Verbatim(kind, width, [a, b]);
    }

    private static bool IsCommutative(CellKind kind) =>
        kind is CellKind.And or CellKind.Or or CellKind.Xor or CellKind.Add or CellKind.Multiply or CellKind.Equal;

    private int Rank(NetId net) => logic[net].Kind == CellKind.Constant ? int.MaxValue : net.Index;

    private NetId? Negated(NetId net) => logic[net].Kind == CellKind.Not ? logic[net].Inputs[0] : null;

    private bool AreOpposite(NetId a, NetId b) => Negated(a) == b || Negated(b) == a;

    private bool HasOperand(NetId net, CellKind kind, NetId operand) => logic[net].Kind == kind && logic[net].Inputs.Contains(operand);

    private NetId? Binary(CellKind kind, NetId a, NetId b, int width) => kind switch
    {
        CellKind.And when logic.IsZero(b) || AreOpposite(a, b) => logic.Zero(width),
        CellKind.And when logic.IsOnes(b) || a == b => a,
        CellKind.Or when logic.IsOnes(b) || AreOpposite(a, b) => logic.Ones(width),
        CellKind.Or when logic.IsZero(b) || a == b => a,
        CellKind.And or CellKind.Or when HasOperand(b, kind, a) => b,
        CellKind.Xor or CellKind.Subtract when a == b => logic.Zero(width),
        CellKind.Xor or CellKind.Add or CellKind.Subtract when logic.IsZero(b) => a,
        CellKind.Xor when logic.IsOnes(b) => logic.Not(a),
        CellKind.Multiply when logic.IsZero(b) => b,
        CellKind.Multiply when Exponent(b) is int exponent => Shift(CellKind.ShiftLeft, a, exponent),
        CellKind.Divide when Exponent(b) is int exponent => Shift(CellKind.ShiftRight, a, exponent),
        CellKind.Remainder when Exponent(b) is int exponent => logic.And(a, logic.Constant(width, Bits.Ones(exponent))),
        CellKind.ShiftLeft or CellKind.ShiftRight or CellKind.ShiftRightSigned => Shift(kind, a, b),
        CellKind.Equal => Equal(a, b),
        CellKind.Less => Less(a, b),
        CellKind.LessSigned when a == b => logic.Bit(false),
        CellKind.LessSigned when logic.IsZero(b) => logic.Slice(a, logic.WidthOf(a) - 1, 1),
        CellKind.LessSigned when Math.Max(UsedWidth(a), UsedWidth(b)) < logic.WidthOf(a) => logic.Less(a, b),
        _ => null,
    };

    private int? Exponent(NetId net) => logic.ValueOf(net) is { IsPowerOfTwo: true } value ? (int)BigInteger.Log2(value) : null;

    /// <summary>The width of a value without the bits at its top that are plainly zero.</summary>
    private int UsedWidth(NetId net) => logic[net] switch
    {
        { Kind: CellKind.Constant } cell => Math.Max(1, (int)cell.Value.GetBitLength()),
        { Kind: CellKind.Concat } cell when logic.IsZero(cell.Inputs[^1]) => cell.Width - logic.WidthOf(cell.Inputs[^1]),
        var cell => cell.Width,
    };

    private NetId? Shift(CellKind kind, NetId value, NetId amount)
    {
        if (logic.ValueOf(amount) is BigInteger distance)
        {
            return Shift(kind, value, (int)BigInteger.Min(distance, logic.WidthOf(value)));
        }

        if (logic.IsZero(value))
        {
            return value;
        }

        return UsedWidth(amount) < logic.WidthOf(amount) ? logic.Binary(kind, value, logic.Resize(amount, UsedWidth(amount))) : null;
    }

    private NetId Shift(CellKind kind, NetId value, int distance)
    {
        int width = logic.WidthOf(value);
        if (kind == CellKind.ShiftRightSigned)
        {
            distance = Math.Min(distance, width - 1);
        }

        if (distance == 0 || distance >= width)
        {
            return distance == 0 ? value : logic.Zero(width);
        }

        return kind == CellKind.ShiftLeft
            ? logic.Concat(logic.Zero(distance), logic.Slice(value, 0, width - distance))
            : logic.Resize(logic.Slice(value, distance, width - distance), width, kind == CellKind.ShiftRightSigned);
    }

    private NetId? Equal(NetId a, NetId b)
    {
        if (a == b)
        {
            return logic.Bit(true);
        }

        if (logic.WidthOf(a) == 1 && logic.ValueOf(b) is BigInteger bit)
        {
            return bit.IsZero ? logic.Not(a) : a;
        }

        if (logic.ValueOf(b) is BigInteger value && value.GetBitLength() > UsedWidth(a))
        {
            return logic.Bit(false);
        }

        return Narrowed(CellKind.Equal, a, b);
    }

    private NetId? Less(NetId a, NetId b)
    {
        if (a == b || logic.IsZero(b) || logic.ValueOf(a) >= Bits.Ones(UsedWidth(b)))
        {
            return logic.Bit(false);
        }

        return logic.ValueOf(b) > Bits.Ones(UsedWidth(a)) ? logic.Bit(true) : Narrowed(CellKind.Less, a, b);
    }

    private NetId? Narrowed(CellKind comparison, NetId a, NetId b)
    {
        int width = Math.Max(UsedWidth(a), UsedWidth(b));
        return width < logic.WidthOf(a) ? logic.Binary(comparison, logic.Resize(a, width), logic.Resize(b, width)) : null;
    }

    private NetId? Mux(NetId select, NetId whenOne, NetId whenZero, int width)
    {
        if (whenOne == whenZero || logic[select].Kind == CellKind.Constant)
        {
            return logic.IsZero(select) ? whenZero : whenOne;
        }

        if (Negated(select) is NetId opposite)
        {
            return logic.Mux(opposite, whenZero, whenOne);
        }

        var (one, zero) = (Arm(whenOne, select, 1), Arm(whenZero, select, 2));
        if (one != whenOne || zero != whenZero)
        {
            return logic.Mux(select, one, zero);
        }

        if (width == 1 && logic[one].Kind == CellKind.Constant && logic[zero].Kind == CellKind.Constant)
        {
            return logic.IsZero(zero) ? select : logic.Not(select);
        }

        return null;
    }

    /// <summary>What an arm of a mux is, given that it was selected.</summary>
    private NetId Arm(NetId arm, NetId select, int position)
    {
        if (arm == select)
        {
            return logic.Bit(position == 1);
        }

        return logic[arm] is { Kind: CellKind.Mux } inner && inner.Inputs[0] == select ? inner.Inputs[position] : arm;
    }
}
