using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Kernels.Preparation;

/// <summary>Where RTL builds a vector bit by bit, with the same gates on neighbouring bits, uses one gate on the vector.</summary>
internal sealed class Vectorising(Logic logic)
{
    private const int MostDepth = 4;

    public NetId Concat(ReadOnlySpan<NetId> parts)
    {
        var joined = new List<NetId>();
        foreach (var part in parts)
        {
            if (joined.Count > 0 && Join(joined[^1], part, MostDepth) is NetId both)
            {
                joined[^1] = both;
            }
            else
            {
                joined.Add(part);
            }
        }

        return logic.Concat([.. joined]);
    }

    private NetId? Join(NetId low, NetId high, int depth)
    {
        var (below, above) = (logic[low], logic[high]);
        if (below.Kind != above.Kind || below.Kind is not (CellKind.Not or CellKind.And or CellKind.Or or CellKind.Xor or CellKind.Mux) || low == high)
        {
            var plain = logic.Concat(low, high);
            return logic[plain].Kind == CellKind.Concat ? null : plain;
        }

        if (depth == 0)
        {
            return null;
        }

        var (l, h) = (below.Inputs, above.Inputs);
        return below.Kind switch
        {
            CellKind.Not => Join(l[0], h[0], depth - 1) is NetId inner ? logic.Not(inner) : null,
            CellKind.Mux => l[0] == h[0] && Both(l[1], h[1], l[2], h[2]) is var (one, zero) ? logic.Mux(l[0], one, zero) : null,
            _ => (Both(l[0], h[0], l[1], h[1]) ?? Both(l[0], h[1], l[1], h[0])) is var (a, b) ? logic.Binary(below.Kind, a, b) : null,
        };

        (NetId, NetId)? Both(NetId firstLow, NetId firstHigh, NetId secondLow, NetId secondHigh) =>
            Join(firstLow, firstHigh, depth - 1) is NetId first && Join(secondLow, secondHigh, depth - 1) is NetId second ? (first, second) : null;
    }
}
