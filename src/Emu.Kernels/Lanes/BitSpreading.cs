using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Lanes;

/// <summary>Compares a row of bits with a constant one bit at a time. In lanes, gates on masks cost less than putting the bits into a word.</summary>
internal static class BitSpreading
{
    public static Netlist Apply(Netlist netlist) => Pruning.UnusedCells(Rewriting.Apply(
        netlist, (logic, net, inputs) => Spread(logic, netlist[net], inputs) ?? logic.Copy(netlist[net], inputs), shareAcrossScopes: true));

    private static NetId? Spread(Logic logic, Cell cell, ReadOnlySpan<NetId> inputs)
    {
        if (cell.Kind != CellKind.Equal || logic.ValueOf(inputs[1]) is null || logic[inputs[0]] is not { Kind: CellKind.Concat } row)
        {
            return null;
        }

        if (2 * row.Inputs.Count(part => logic.WidthOf(part) == 1) < row.Inputs.Length)
        {
            return null;
        }

        var differs = logic.Bit(false);
        int offset = 0;
        foreach (var part in row.Inputs)
        {
            differs = logic.Or(differs, logic.Not(logic.Equal(part, logic.Slice(inputs[1], offset, logic.WidthOf(part)))));
            offset += logic.WidthOf(part);
        }

        return logic.Not(differs);
    }
}
