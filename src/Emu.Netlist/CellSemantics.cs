using System.Diagnostics;
using System.Numerics;

namespace Emu.Netlists;

/// <summary>The meaning of every combinational cell, in unbounded arithmetic. All engines must agree with it.</summary>
internal static class CellSemantics
{
    public static BigInteger Evaluate(CellKind kind, int width, int index, ReadOnlySpan<BigInteger> inputs, ReadOnlySpan<int> widths)
    {
        var a = inputs[0];
        var b = inputs.Length > 1 ? inputs[1] : BigInteger.Zero;
        int operandWidth = widths[0];
        var result = kind switch
        {
            CellKind.Boundary => a,
            CellKind.Not => ~a,
            CellKind.And => a & b,
            CellKind.Or => a | b,
            CellKind.Xor => a ^ b,
            CellKind.Add => a + b,
            CellKind.Subtract => a - b,
            CellKind.Multiply => a * b,
            CellKind.Divide => b.IsZero ? 0 : a / b,
            CellKind.DivideSigned => b.IsZero ? 0 : Signed(a) / Signed(b),
            CellKind.Remainder => b.IsZero ? 0 : a % b,
            CellKind.RemainderSigned => b.IsZero ? 0 : Signed(a) % Signed(b),
            CellKind.ShiftLeft => a << Amount(),
            CellKind.ShiftRight => a >> Amount(),
            CellKind.ShiftRightSigned => Signed(a) >> Amount(),
            CellKind.Equal => a == b ? 1 : 0,
            CellKind.Less => a < b ? 1 : 0,
            CellKind.LessSigned => Signed(a) < Signed(b) ? 1 : 0,
            CellKind.Parity => BigInteger.PopCount(a),
            CellKind.Mux => a.IsZero ? inputs[2] : b,
            CellKind.Slice => a >> index,
            CellKind.Concat => Concatenate(inputs, widths),
            CellKind.SignExtend => Signed(a),
            _ => throw new UnreachableException($"{kind} is not combinational."),
        };
        return Bits.Truncate(result, width);

        BigInteger Signed(BigInteger value) => Bits.AsSigned(value, operandWidth);

        int Amount() => (int)BigInteger.Min(b, width);
    }

    private static BigInteger Concatenate(ReadOnlySpan<BigInteger> parts, ReadOnlySpan<int> widths)
    {
        var result = BigInteger.Zero;
        for (int part = parts.Length - 1; part >= 0; part--)
        {
            result = (result << widths[part]) | parts[part];
        }

        return result;
    }
}
