using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Yosys gives enables a bit for each bit of data. This finds the few conditions behind them, so that they become muxes.</summary>
internal sealed class Masks(Logic logic)
{
    private readonly Dictionary<(NetId Mask, int Offset, int Width), NetId?> conditions = [];

    /// <summary>The bits of one value where the mask is 1, and of the other elsewhere.</summary>
    public NetId Blend(NetId mask, NetId whenOne, NetId whenZero)
    {
        var pieces = new List<NetId>();
        int offset = 0;
        foreach (var part in PartsOf(mask))
        {
            int width = logic.WidthOf(part);
            var one = logic.Slice(whenOne, offset, width);
            var zero = logic.Slice(whenZero, offset, width);
            pieces.Add(Condition(part, 0, width) is NetId condition
                ? logic.Mux(condition, one, zero)
                : logic.Or(logic.And(one, part), logic.And(zero, logic.Not(part))));
            offset += width;
        }

        return logic.Concat(CollectionsMarshal.AsSpan(pieces));
    }

    /// <summary>The same mask, with each run of bits that follow one condition made from that condition.</summary>
    public NetId Regroup(NetId mask)
    {
        int width = logic.WidthOf(mask);
        var runs = new List<(NetId Condition, int Width)>();
        for (int bit = 0; bit < width; bit++)
        {
            var condition = Condition(mask, bit, 1)!.Value;
            if (bit > 0 && runs[^1].Condition == condition)
            {
                runs[^1] = (condition, runs[^1].Width + 1);
            }
            else
            {
                runs.Add((condition, 1));
            }
        }

        bool worthwhile = runs.Count == 1 || runs.Count * 4 <= width;
        return worthwhile ? logic.Concat([.. runs.Select(run => logic.Mux(run.Condition, logic.Ones(run.Width), logic.Zero(run.Width)))]) : mask;
    }

    /// <summary>A memory write's mask as one enable, and the mask that holds when it is enabled.</summary>
    public (NetId Enable, NetId Mask) Factor(NetId mask)
    {
        int width = logic.WidthOf(mask);
        if (Condition(mask, 0, width) is NetId whole)
        {
            return (whole, logic.Ones(width));
        }

        if (logic[mask] is { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } && (logic.IsZero(zero) || logic.IsZero(one)))
        {
            var inner = Factor(logic.IsZero(zero) ? one : zero);
            return (logic.And(logic.IsZero(zero) ? select : logic.Not(select), inner.Enable), inner.Mask);
        }

        return (logic.Any(mask), mask);
    }

    private ImmutableArray<NetId> PartsOf(NetId net) => logic[net].Kind == CellKind.Concat ? logic[net].Inputs : [net];

    /// <summary>The bit that all these bits of a mask equal, if that is plain to see.</summary>
    private NetId? Condition(NetId mask, int offset, int width)
    {
        if (!conditions.TryGetValue((mask, offset, width), out var condition))
        {
            conditions[(mask, offset, width)] = condition = FindCondition(mask, offset, width);
        }

        return condition;
    }

    private NetId? FindCondition(NetId mask, int offset, int width)
    {
        var cell = logic[mask];
        switch (cell.Kind)
        {
            case CellKind.Mux when cell.Width > 1:
                return Condition(cell.Inputs[1], offset, width) is NetId one && Condition(cell.Inputs[2], offset, width) is NetId zero
                    ? logic.Mux(cell.Inputs[0], one, zero)
                    : null;
            case CellKind.Slice when logic[cell.Inputs[0]].Kind == CellKind.Mux:
                return Condition(cell.Inputs[0], cell.Index + offset, width);
        }

        var bits = logic.Slice(mask, offset, width);
        if (bits != mask && cell.Kind == CellKind.Concat)
        {
            return Condition(bits, 0, width);
        }

        return logic[bits] switch
        {
            { Width: 1 } => bits,
            { Kind: CellKind.Constant } when logic.IsZero(bits) || logic.IsOnes(bits) => logic.Bit(logic.IsOnes(bits)),
            { Kind: CellKind.SignExtend, Inputs: [var narrow] } when logic.WidthOf(narrow) == 1 => narrow,
            _ => null,
        };
    }
}
