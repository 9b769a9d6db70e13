using System.Diagnostics;
using Emu.Netlists;

namespace Emu.Kernels.Code;

/// <summary>
/// The machine expression for a combinational cell of at most 64 bits. Every value has its unused bits clear,
/// and is long only when it has more than 32 bits.
/// </summary>
internal static class CellCode
{
    public static Expression For(Netlist netlist, Cell cell, Expression[] operands)
    {
        var (a, b) = (operands[0], operands[^1]);
        int width = netlist[cell.Inputs[0]].Width;
        bool isLong = cell.Width > 32;
        return cell.Kind switch
        {
            CellKind.Not => width == 1 ? a.Inverted() : a.Apply(Operator.Xor, Bits.WordOnes(width)),
            CellKind.And => a.Apply(Operator.And, b),
            CellKind.Or => a.Apply(Operator.Or, b),
            CellKind.Xor => a.Apply(Operator.Xor, b),
            CellKind.Add => Trim(a.Apply(Operator.Add, b), width),
            CellKind.Subtract => Trim(a.Apply(Operator.Subtract, b), width),
            CellKind.Multiply => Trim(a.Apply(Operator.Multiply, b), width),
            CellKind.Divide => UnlessZero(b, a.Apply(Operator.Divide, b)),
            CellKind.Remainder => UnlessZero(b, a.Apply(Operator.Remainder, b)),
            CellKind.DivideSigned => DivideSigned(Operator.DivideSigned, a, b, width, byMinusOne: a.Negated()),
            CellKind.RemainderSigned => DivideSigned(Operator.RemainderSigned, a, b, width, byMinusOne: Machine.Number(0, isLong)),
            CellKind.ShiftLeft or CellKind.ShiftRight or CellKind.ShiftRightSigned => Shift(cell.Kind, a, b, width, netlist[cell.Inputs[1]].Width),
            CellKind.Equal => a.Apply(Operator.Equal, b),
            CellKind.Less => a.Apply(Operator.Less, b),
            CellKind.LessSigned => AtTop(a, width).Apply(Operator.LessSigned, AtTop(b, width)),
            CellKind.Parity => new CountOnes(a).Apply(Operator.And, 1),
            CellKind.Mux => Mux(a, operands[1], b, cell.Width),
            CellKind.Slice => Slice(a, width, cell.Index, cell.Width),
            CellKind.Concat => Concat(netlist, cell, operands),
            CellKind.SignExtend => Trim(width == 1 ? a.As(isLong).Negated() : Signed(a.As(isLong), width), cell.Width),
            _ => throw new UnreachableException($"{cell.Kind} is not combinational."),
        };
    }

    /// <summary>Whether the expression names an operand more than once, which should then be computed beforehand.</summary>
    public static bool Repeats(Netlist netlist, Cell cell, int input) => cell.Kind switch
    {
        >= CellKind.Divide and <= CellKind.RemainderSigned => true,
        >= CellKind.ShiftLeft and <= CellKind.ShiftRightSigned => input == 1 && CanOvershoot(cell.Width, netlist[cell.Inputs[1]].Width),
        CellKind.MemoryRead => CanMiss(netlist, cell.Index, cell.Inputs[0]),
        _ => false,
    };

    /// <summary>Whether an address is wide enough to lie outside a memory.</summary>
    public static bool CanMiss(Netlist netlist, int memory, NetId address) =>
        (netlist[address].Kind == CellKind.Constant ? (ulong)netlist[address].Value : Bits.WordOnes(netlist[address].Width))
        >= (ulong)netlist.Memories[memory].Depth;

    private static bool CanOvershoot(int width, int amountWidth) => amountWidth > (width > 32 ? 6 : 5);

    private static ulong Spare(Expression value, int width) => (ulong)((value.IsLong ? 64 : 32) - width);

    private static Expression Trim(Expression value, int width) => value.Apply(Operator.And, Bits.WordOnes(width));

    private static Expression AtTop(Expression value, int width) => value.Apply(Operator.ShiftLeft, Spare(value, width));

    private static Expression Signed(Expression value, int width) => AtTop(value, width).Apply(Operator.ShiftRightSigned, Spare(value, width));

    private static Expression UnlessZero(Expression divisor, Expression result) => divisor switch
    {
        Literal { Value: 0 } => divisor,
        Literal => result,
        _ => new Conditional(divisor, result, Machine.Number(0, result.IsLong)),
    };

    private static Expression DivideSigned(Operator operation, Expression a, Expression b, int width, Expression byMinusOne)
    {
        var result = new Conditional(b.Apply(Operator.Equal, Bits.WordOnes(width)), byMinusOne, Signed(a, width).Apply(operation, Signed(b, width)));
        return UnlessZero(b, Trim(result, width));
    }

    private static Expression Shift(CellKind kind, Expression value, Expression amount, int width, int amountWidth)
    {
        var inRange = CanOvershoot(width, amountWidth) ? amount.Apply(Operator.Less, (ulong)width) : null;
        amount = amount.As(isLong: false);
        if (kind == CellKind.ShiftRightSigned)
        {
            var limited = inRange is null ? amount : new Conditional(inRange, amount, Machine.Number((ulong)width - 1));
            return Trim(Signed(value, width).Apply(Operator.ShiftRightSigned, limited), width);
        }

        var shifted = kind == CellKind.ShiftLeft ? Trim(value.Apply(Operator.ShiftLeft, amount), width) : value.Apply(Operator.ShiftRight, amount);
        return inRange is null ? shifted : new Conditional(inRange, shifted, Machine.Number(0, value.IsLong));
    }

    private static Expression Mux(Expression select, Expression one, Expression zero, int width) => (one, zero, width) switch
    {
        (_, Literal { Value: 0 }, 1) => select.Apply(Operator.And, one),
        (Literal { Value: 0 }, _, 1) => select.Inverted().Apply(Operator.And, zero),
        (Literal, _, 1) => select.Apply(Operator.Or, zero),
        (_, Literal, 1) => select.Inverted().Apply(Operator.Or, one),
        (_, Literal { Value: 0 }, _) => one.Apply(Operator.And, select.As(one.IsLong).Negated()),
        (Literal { Value: 0 }, _, _) => zero.Apply(Operator.And, select.As(zero.IsLong).Apply(Operator.Subtract, 1)),
        _ => new Conditional(select, one, zero),
    };

    private static Expression Slice(Expression value, int sourceWidth, int offset, int width)
    {
        var shifted = value.Apply(Operator.ShiftRight, (ulong)offset).As(width > 32);
        return offset + width == sourceWidth ? shifted : Trim(shifted, width);
    }

    private static Expression Concat(Netlist netlist, Cell cell, Expression[] parts)
    {
        Expression? result = null;
        ulong constant = 0;
        int offset = 0;
        foreach (var (part, net) in parts.Zip(cell.Inputs))
        {
            if (part is Literal literal)
            {
                constant |= literal.Value << offset;
            }
            else
            {
                var placed = part.As(cell.Width > 32).Apply(Operator.ShiftLeft, (ulong)offset);
                result = result?.Apply(Operator.Or, placed) ?? placed;
            }

            offset += netlist[net].Width;
        }

        return result is null ? Machine.Number(constant, cell.Width > 32) : constant == 0 ? result : result.Apply(Operator.Or, constant);
    }
}
