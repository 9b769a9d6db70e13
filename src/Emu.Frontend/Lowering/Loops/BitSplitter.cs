using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Loops;

/// <summary>
/// Takes apart a loop of words that is no loop of bits. In each round, every cell computes the bits whose inputs are
/// known, as few slices as it can, until no more can be. What remains unknown is a true loop, or comes after one.
/// </summary>
internal sealed class BitSplitter
{
    private readonly Logic logic;

    /// <summary>For each net of the loop, a mask of its known bits, and a net that is right in those bits.</summary>
    private readonly Dictionary<NetId, (BigInteger Known, NetId Value)> progress = [];

    public BitSplitter(Logic logic, Loop loop)
    {
        this.logic = logic;
        foreach (var net in loop.Feedback.Keys.Concat(loop.Cells))
        {
            progress[net] = (0, logic.Zero(logic.WidthOf(net)));
        }

        var open = loop.Cells.ToList();
        for (bool learned = true; learned;)
        {
            open.RemoveAll(Advance);
            learned = false;
            foreach (var (placeholder, net) in loop.Feedback)
            {
                learned |= Known(placeholder) != Known(net);
                progress[placeholder] = (Known(net), ValueOf(net));
            }
        }
    }

    /// <summary>The runs of ones in a mask, from the least significant.</summary>
    public static IEnumerable<(int Offset, int Width)> Runs(BigInteger mask)
    {
        for (int offset = 0; !(mask >> offset).IsZero;)
        {
            offset += (int)BigInteger.TrailingZeroCount(mask >> offset);
            int width = (int)BigInteger.TrailingZeroCount((mask >> offset) + 1);
            yield return (offset, width);
            offset += width;
        }
    }

    public BigInteger Known(NetId net) => progress.TryGetValue(net, out var state) ? state.Known : Bits.Ones(logic.WidthOf(net));

    public bool IsKnown(NetId net) => Known(net) == Bits.Ones(logic.WidthOf(net));

    public NetId ValueOf(NetId net) => progress.TryGetValue(net, out var state) ? state.Value : net;

    /// <summary>Replaces the bits of a value that are set in a mask, a run at a time.</summary>
    public NetId Replace(NetId value, BigInteger mask, Func<int, int, NetId> slice)
    {
        var pieces = new List<NetId>();
        int end = 0;
        foreach (var (offset, width) in Runs(mask).Append((logic.WidthOf(value), 0)))
        {
            if (offset > end)
            {
                pieces.Add(logic.Slice(value, end, offset - end));
            }

            if (width > 0)
            {
                pieces.Add(slice(offset, width));
            }

            end = offset + width;
        }

        return logic.Concat([.. pieces]);
    }

    /// <summary>Returns whether the cell is now complete.</summary>
    private bool Advance(NetId net)
    {
        var cell = logic[net];
        var ready = Ready(cell);
        var (known, value) = progress[net];
        if (ready != known)
        {
            logic.Origin = cell.Origin;
            NetId[] inputs = [.. cell.Inputs.Select(ValueOf)];
            value = cell.Kind is CellKind.Slice or CellKind.Concat or CellKind.SignExtend
                ? logic.Copy(cell, inputs)
                : Replace(value, ready & ~known, (offset, width) => Compute(cell, inputs, offset, width));
            progress[net] = (ready, value);
        }

        return ready == Bits.Ones(cell.Width);
    }

    private BigInteger Ready(Cell cell)
    {
        var inputs = cell.Inputs;
        var first = Known(inputs[0]);
        return Bits.Ones(cell.Width) & cell.Kind switch
        {
            CellKind.Not or CellKind.Boundary => first,
            CellKind.And or CellKind.Or or CellKind.Xor => (first & Known(inputs[1])) | Forced(cell),
            CellKind.Mux => first.IsZero ? 0 : Known(inputs[1]) & Known(inputs[2]),
            CellKind.Add or CellKind.Subtract or CellKind.Multiply => LowRun(first & Known(inputs[1])),
            CellKind.ShiftLeft when IsKnown(inputs[1]) => LowRun(first),
            CellKind.Slice => first >> cell.Index,
            CellKind.SignExtend => Bits.AsSigned(first, logic.WidthOf(inputs[0])),
            CellKind.Concat => inputs.Reverse().Aggregate(BigInteger.Zero, (upper, part) => (upper << logic.WidthOf(part)) | Known(part)),
            _ => inputs.All(IsKnown) ? -1 : 0,
        };

        static BigInteger LowRun(BigInteger mask) => mask & ~(mask + 1);
    }

    /// <summary>The bits that a constant operand decides alone.</summary>
    private BigInteger Forced(Cell cell) => (cell.Kind, logic.ValueOf(cell.Inputs[1])) switch
    {
        (CellKind.And, BigInteger constant) => ~constant,
        (CellKind.Or, BigInteger constant) => constant,
        _ => 0,
    };

    private NetId Compute(Cell cell, NetId[] inputs, int offset, int width)
    {
        return cell.Kind switch
        {
            CellKind.Boundary => logic.Boundary(Part(inputs[0])),
            CellKind.Not or CellKind.And or CellKind.Or or CellKind.Xor => logic.Make(cell.Kind, width, Array.ConvertAll(inputs, Part)),
            CellKind.Mux => logic.Mux(inputs[0], Part(inputs[1]), Part(inputs[2])),
            CellKind.Add or CellKind.Subtract or CellKind.Multiply => Part(logic.Binary(cell.Kind, UpToPart(inputs[0]), UpToPart(inputs[1]))),
            CellKind.ShiftLeft => Part(logic.Binary(cell.Kind, UpToPart(inputs[0]), inputs[1])),
            _ => logic.Copy(cell, inputs),
        };

        NetId Part(NetId net) => logic.Slice(net, offset, width);

        NetId UpToPart(NetId net) => logic.Slice(net, 0, offset + width);
    }
}
