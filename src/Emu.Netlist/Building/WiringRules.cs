using System.Runtime.InteropServices;

namespace Emu.Netlists.Building;

/// <summary>
/// Keeps wiring in one form: a slice reads a real cell, never other wiring, and a concatenation is flat, with
/// neighbouring pieces joined. So a bit depends only on the cell that drives it, whatever vectors it passed through.
/// </summary>
internal sealed class WiringRules(Logic logic)
{
    /// <summary>From this many parts on, it pays to remember where those of a concatenation start.</summary>
    private const int ManyParts = 32;

    private readonly Dictionary<NetId, int[]> starts = [];

    public NetId Slice(NetId source, int offset, int width)
    {
        var cell = logic[source];
        if (offset == 0 && width == cell.Width)
        {
            return source;
        }

        return cell.Kind switch
        {
            CellKind.Slice => logic.Slice(cell.Inputs[0], cell.Index + offset, width),
            CellKind.Concat => SliceOfParts(source, offset, width),
            CellKind.SignExtend => SliceOfExtension(cell.Inputs[0], offset, width),
            _ => logic.Verbatim(CellKind.Slice, width, [source], offset),
        };
    }

    public NetId SignExtend(NetId source, int width)
    {
        var cell = logic[source];
        if (width == cell.Width)
        {
            return source;
        }

        if (cell.Kind == CellKind.Concat && logic.IsZero(cell.Inputs[^1]))
        {
            return logic.Resize(source, width);
        }

        return logic.Verbatim(CellKind.SignExtend, width, [cell.Kind == CellKind.SignExtend ? cell.Inputs[0] : source]);
    }

    public NetId Concat(ReadOnlySpan<NetId> parts, int width)
    {
        var joined = new List<NetId>(parts.Length);
        foreach (var part in parts)
        {
            foreach (var piece in logic[part].Kind == CellKind.Concat ? logic[part].Inputs.AsSpan() : [part])
            {
                if (joined.Count > 0 && Join(joined[^1], piece) is NetId both)
                {
                    joined[^1] = both;
                }
                else
                {
                    joined.Add(piece);
                }
            }
        }

        return joined.Count == 1 ? joined[0] : logic.Verbatim(CellKind.Concat, width, CollectionsMarshal.AsSpan(joined));
    }

    private NetId SliceOfParts(NetId concat, int offset, int width)
    {
        var parts = logic[concat].Inputs;
        var pieces = new List<NetId>();
        var (position, start) = parts.Length < ManyParts ? (0, 0) : PartAt(concat, offset);
        for (; start < offset + width && position < parts.Length; position++)
        {
            int end = start + logic.WidthOf(parts[position]);
            int from = Math.Max(offset, start);
            if (from < end)
            {
                pieces.Add(logic.Slice(parts[position], from - start, Math.Min(offset + width, end) - from));
            }

            start = end;
        }

        return logic.Concat(CollectionsMarshal.AsSpan(pieces));
    }

    /// <summary>The position of the part that holds a bit, and that part's first bit.</summary>
    private (int Position, int Start) PartAt(NetId concat, int bit)
    {
        if (!starts.TryGetValue(concat, out int[]? firstBits))
        {
            var parts = logic[concat].Inputs;
            starts[concat] = firstBits = new int[parts.Length];
            for (int part = 1; part < parts.Length; part++)
            {
                firstBits[part] = firstBits[part - 1] + logic.WidthOf(parts[part - 1]);
            }
        }

        int found = Array.BinarySearch(firstBits, bit);
        int position = found >= 0 ? found : ~found - 1;
        return (position, firstBits[position]);
    }

    private NetId SliceOfExtension(NetId source, int offset, int width)
    {
        int from = Math.Min(offset, logic.WidthOf(source) - 1);
        return logic.Resize(logic.Slice(source, from, Math.Min(width, logic.WidthOf(source) - from)), width, signed: true);
    }

    private NetId? Join(NetId low, NetId high)
    {
        var (below, above) = (logic[low], logic[high]);
        int width = below.Width + above.Width;
        if (below.Kind == CellKind.Constant || above.Kind == CellKind.Constant)
        {
            return below.Kind == above.Kind ? logic.Constant(width, below.Value | (above.Value << below.Width)) : null;
        }

        if (below.Kind == CellKind.Slice && above.Kind == CellKind.Slice
            && below.Inputs[0] == above.Inputs[0] && below.Index + below.Width == above.Index)
        {
            return logic.Slice(below.Inputs[0], below.Index, width);
        }

        var repeated = above.Kind == CellKind.SignExtend ? above.Inputs[0] : high;
        bool extendsSign = logic.WidthOf(repeated) == 1 && TopBit(repeated) == TopBit(low);
        return extendsSign ? logic.Resize(low, width, signed: true) : null;
    }

    private (NetId Source, int Bit) TopBit(NetId net) => logic[net] switch
    {
        { Kind: CellKind.SignExtend } cell => TopBit(cell.Inputs[0]),
        { Kind: CellKind.Concat } cell => TopBit(cell.Inputs[^1]),
        { Kind: CellKind.Slice } cell => (cell.Inputs[0], cell.Index + cell.Width - 1),
        var cell => (net, cell.Width - 1),
    };
}
