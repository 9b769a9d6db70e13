using System.Numerics;

namespace Emu.Netlists.Engines;

/// <summary>
/// Holds a value for every cell of a netlist, and computes combinational cells one at a time. Common one-word
/// cases and wiring are done in place; all others go to <see cref="CellSemantics"/>.
/// </summary>
internal sealed class CellEvaluator
{
    private readonly Netlist netlist;
    private readonly int[] offsets;
    private readonly Operation[] operations;
    private readonly ulong[] words;

    public CellEvaluator(Netlist netlist)
    {
        this.netlist = netlist;
        offsets = new int[netlist.Cells.Length + 1];
        for (int index = 0; index < netlist.Cells.Length; index++)
        {
            offsets[index + 1] = offsets[index] + Bits.WordCount(netlist.Cells[index].Width);
        }

        words = new ulong[offsets[^1]];
        operations = [.. netlist.Cells.Select(Decode)];
        for (int index = 0; index < netlist.Cells.Length; index++)
        {
            Bits.ToWords(netlist.Cells[index].Value, this[new NetId(index)]);
        }
    }

    public Span<ulong> this[NetId net] => words.AsSpan(offsets[net.Index], offsets[net.Index + 1] - offsets[net.Index]);

    public void Compute(NetId net)
    {
        ref readonly var operation = ref operations[net.Index];
        if (!operation.FitsWord)
        {
            ComputeWide(netlist[net], this[net]);
            return;
        }

        ulong a = words[operation.A];
        ulong b = words[operation.B];
        int spare = operation.SpareBits;
        long signedA = (long)(a << spare) >> spare;
        long signedB = (long)(b << spare) >> spare;
        words[offsets[net.Index]] = operation.Mask & operation.Kind switch
        {
            CellKind.Not => ~a,
            CellKind.And => a & b,
            CellKind.Or => a | b,
            CellKind.Xor => a ^ b,
            CellKind.Add => a + b,
            CellKind.Subtract => a - b,
            CellKind.Multiply => a * b,
            CellKind.Divide => b == 0 ? 0 : a / b,
            CellKind.Remainder => b == 0 ? 0 : a % b,
            CellKind.DivideSigned => b == 0 ? 0 : (ulong)((Int128)signedA / signedB),
            CellKind.RemainderSigned => b == 0 ? 0 : (ulong)((Int128)signedA % signedB),
            CellKind.ShiftLeft => b < 64 ? a << (int)b : 0,
            CellKind.ShiftRight => b < 64 ? a >> (int)b : 0,
            CellKind.ShiftRightSigned => (ulong)(signedA >> (int)Math.Min(b, 63)),
            CellKind.Equal => a == b ? 1UL : 0,
            CellKind.Less => a < b ? 1UL : 0,
            CellKind.LessSigned => signedA < signedB ? 1UL : 0,
            CellKind.Parity => (ulong)BitOperations.PopCount(a),
            CellKind.Mux => a != 0 ? b : words[operation.C],
            CellKind.Slice => a >> operation.Shift,
            CellKind.SignExtend => (ulong)signedA,
            _ => a,
        };
    }

    private Operation Decode(Cell cell)
    {
        bool fitsWord = cell.Kind != CellKind.Concat && cell.Width <= 64 && cell.Inputs.All(input => netlist[input].Width <= 64);
        int spareBits = cell.Inputs.IsEmpty ? 0 : 64 - netlist[cell.Inputs[0]].Width;
        return new Operation(cell.Kind, fitsWord, Operand(0), Operand(1), Operand(2), spareBits, cell.Index, Bits.WordOnes(cell.Width));

        int Operand(int position) => position < cell.Inputs.Length ? offsets[cell.Inputs[position].Index] : 0;
    }

    private void ComputeWide(Cell cell, Span<ulong> result)
    {
        result.Clear();
        switch (cell.Kind)
        {
            case CellKind.Mux:
                this[cell.Inputs[this[cell.Inputs[0]][0] != 0 ? 1 : 2]].CopyTo(result);
                break;
            case CellKind.Boundary:
                this[cell.Inputs[0]].CopyTo(result);
                break;
            case CellKind.Slice:
                Bits.Copy(this[cell.Inputs[0]], cell.Index, result, 0, cell.Width);
                break;
            case CellKind.Concat:
                int position = 0;
                foreach (var part in cell.Inputs)
                {
                    Bits.Copy(this[part], 0, result, position, netlist[part].Width);
                    position += netlist[part].Width;
                }

                break;
            default:
                BigInteger[] values = [.. cell.Inputs.Select(input => Bits.FromWords(this[input]))];
                int[] widths = [.. cell.Inputs.Select(input => netlist[input].Width)];
                Bits.ToWords(CellSemantics.Evaluate(cell.Kind, cell.Width, cell.Index, values, widths), result);
                break;
        }
    }

    private readonly record struct Operation(CellKind Kind, bool FitsWord, int A, int B, int C, int SpareBits, int Shift, ulong Mask);
}
