using Emu.Netlists;

namespace Emu.Planning.Cutting;

/// <summary>Part of a vector: these bits of a cell that is not wiring, or one such bit repeated.</summary>
/// <param name="Bits">Where the part comes from.</param>
/// <param name="Length">Bits in the part. More than in <paramref name="Bits"/> when one bit is repeated.</param>
internal readonly record struct Strand(BitRange Bits, int Length)
{
    public Strand Slice(int offset, int length) =>
        Bits.Width == Length ? new(new BitRange(Bits.Net, Bits.Offset + offset, length), length) : new(Bits, length);
}

/// <summary>Sees through wiring, so that a bit depends only on the cell that drives it.</summary>
internal sealed class Drivers
{
    private readonly Strand[][] strands;

    public Drivers(Netlist netlist)
    {
        strands = new Strand[netlist.Cells.Length][];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            strands[index] = cell.Kind switch
            {
                CellKind.Boundary => strands[cell.Inputs[0].Index],
                CellKind.Slice => Slice(Of(cell.Inputs[0]), cell.Index, cell.Width),
                CellKind.Concat => [.. cell.Inputs.SelectMany(part => strands[part.Index])],
                CellKind.SignExtend => Extend(strands[cell.Inputs[0].Index], cell.Width - netlist[cell.Inputs[0]].Width),
                _ => [new Strand(new BitRange(new NetId(index), 0, cell.Width), cell.Width)],
            };
        }
    }

    /// <summary>The parts of a net, least significant first.</summary>
    public ReadOnlySpan<Strand> Of(NetId net) => strands[net.Index];

    public Strand[] Of(BitRange bits) => Slice(Of(bits.Net), bits.Offset, bits.Width);

    private static Strand[] Slice(ReadOnlySpan<Strand> whole, int offset, int width)
    {
        var parts = new List<Strand>(1);
        int start = 0;
        foreach (var strand in whole)
        {
            int from = Math.Max(offset, start);
            int to = Math.Min(offset + width, start + strand.Length);
            if (from < to)
            {
                parts.Add(strand.Slice(from - start, to - from));
            }

            start += strand.Length;
        }

        return [.. parts];
    }

    private static Strand[] Extend(Strand[] narrow, int added)
    {
        var top = narrow[^1].Bits;
        return added == 0 ? narrow : [.. narrow, new Strand(new BitRange(top.Net, top.End - 1, 1), added)];
    }
}
