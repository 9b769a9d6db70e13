using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Preparation;

/// <summary>Rewrites logic into the forms that run fastest, across instances. Ports, state and effects stay as they are.</summary>
internal static class Simplification
{
    public static Netlist Apply(Netlist netlist)
    {
        for (int round = 0; round < 2; round++)
        {
            var before = netlist;
            netlist = Rewriting.Apply(before, (logic, net, inputs) => Rewrite(logic, before[net], inputs), shareAcrossScopes: true);
        }

        return Pruning.UnusedCells(netlist);
    }

    private static NetId Rewrite(Logic logic, Cell cell, ReadOnlySpan<NetId> inputs) => cell.Kind switch
    {
        CellKind.Boundary => inputs[0],
        CellKind.And when Replicated(logic, inputs[0]) is NetId select => logic.Mux(select, inputs[1], logic.Zero(cell.Width)),
        CellKind.And when Replicated(logic, inputs[1]) is NetId select => logic.Mux(select, inputs[0], logic.Zero(cell.Width)),
        _ => logic.Copy(cell, inputs),
    };

    /// <summary>The bit that a net repeats, as in <c>{32{select}}</c>.</summary>
    private static NetId? Replicated(Logic logic, NetId net) => logic[net] switch
    {
        { Kind: CellKind.SignExtend } cell when logic.WidthOf(cell.Inputs[0]) == 1 => cell.Inputs[0],
        { Kind: CellKind.Not } cell when Replicated(logic, cell.Inputs[0]) is NetId bit => logic.Not(bit),
        _ => null,
    };
}
