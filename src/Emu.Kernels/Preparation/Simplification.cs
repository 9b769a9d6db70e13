using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Preparation;

/// <summary>Rewrites logic into the forms that run fastest, across instances. Ports, state and effects stay as they are.</summary>
internal static class Simplification
{
    public static Netlist Apply(Netlist netlist)
    {
        // Vectors are found first, since the later rules would make their bits unlike.
        netlist = Rewrite(netlist, Vectors);
        netlist = MuxPruning.Apply(netlist);
        netlist = Rewrite(netlist, Gates);
        return Pruning.UnusedCells(netlist);
    }

    private static Netlist Rewrite(Netlist netlist, Func<Logic, Cell, NetId[], NetId?> rule) => Rewriting.Apply(
        netlist, (logic, net, inputs) => rule(logic, netlist[net], [.. inputs]) ?? logic.Copy(netlist[net], inputs), shareAcrossScopes: true);

    private static NetId? Vectors(Logic logic, Cell cell, NetId[] inputs) => cell.Kind switch
    {
        CellKind.Boundary => inputs[0],
        CellKind.Concat => new Vectorising(logic).Concat(inputs),
        _ => null,
    };

    private static NetId? Gates(Logic logic, Cell cell, NetId[] inputs) => cell.Kind switch
    {
        CellKind.And or CellKind.Or or CellKind.Xor when cell.Width == 1 => new BitTests(logic).Combine(cell.Kind, inputs[0], inputs[1]),
        CellKind.And when Replicated(logic, inputs[0]) is NetId select => logic.Mux(select, inputs[1], logic.Zero(cell.Width)),
        CellKind.And when Replicated(logic, inputs[1]) is NetId select => logic.Mux(select, inputs[0], logic.Zero(cell.Width)),
        _ => null,
    };

    /// <summary>The bit that a net repeats, as in <c>{32{select}}</c>.</summary>
    private static NetId? Replicated(Logic logic, NetId net) => logic[net] switch
    {
        { Kind: CellKind.SignExtend } cell when logic.WidthOf(cell.Inputs[0]) == 1 => cell.Inputs[0],
        { Kind: CellKind.Not } cell when Replicated(logic, cell.Inputs[0]) is NetId bit => logic.Not(bit),
        _ => null,
    };
}
