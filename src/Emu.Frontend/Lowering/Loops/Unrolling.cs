using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Loops;

/// <summary>Copies of the loop's logic. A guess is all the unknown bits of feedback, side by side.</summary>
/// <remarks>If it is gathered, the copies belong to the home instance; otherwise each stays in that of its original.</remarks>
internal sealed class Unrolling(Logic logic, Loop loop, BitSplitter splitter, Origin home, bool gathered)
{
    public int Width { get; } = loop.Feedback.Keys.Sum(net => logic.WidthOf(net) - (int)BigInteger.PopCount(splitter.Known(net)));

    public Func<NetId, NetId> Evaluate(NetId guess)
    {
        var values = new Dictionary<NetId, NetId>();
        int used = 0;
        logic.Origin = home;
        foreach (var placeholder in loop.Feedback.Keys)
        {
            values[placeholder] = splitter.Replace(splitter.ValueOf(placeholder), Unknown(placeholder), (_, width) => Take(width));
        }

        foreach (var net in loop.Cells.Where(net => !splitter.IsKnown(net)))
        {
            var cell = gathered ? logic[net] with { Origin = logic[net].Origin with { Scope = home.Scope } } : logic[net];
            values[net] = logic.Copy(cell, [.. cell.Inputs.Select(ValueOf)]);
        }

        logic.Origin = home;
        return ValueOf;

        NetId Take(int width)
        {
            used += width;
            return logic.Slice(guess, used - width, width);
        }

        NetId ValueOf(NetId net) => values.TryGetValue(net, out var value) ? value : splitter.ValueOf(net);
    }

    /// <summary>The guess that follows from another.</summary>
    public NetId Pass(NetId guess)
    {
        var valueOf = Evaluate(guess);
        var pieces = new List<NetId>();
        foreach (var (placeholder, net) in loop.Feedback)
        {
            pieces.AddRange(BitSplitter.Runs(Unknown(placeholder)).Select(run => logic.Slice(valueOf(net), run.Offset, run.Width)));
        }

        return logic.Concat([.. pieces]);
    }

    private BigInteger Unknown(NetId net) => Bits.Ones(logic.WidthOf(net)) & ~splitter.Known(net);
}
