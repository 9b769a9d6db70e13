using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

internal static class CellCosts
{
    /// <summary>Whether a cell only picks or inverts bits of its first input, and so is cheaper to repeat than to keep.</summary>
    public static bool IsTrivial(Netlist netlist, Cell cell) =>
        cell.Kind is CellKind.Slice or CellKind.Not || (cell.Kind == CellKind.And && netlist[cell.Inputs[1]].Kind == CellKind.Constant);

    /// <summary>About how many machine instructions a one-word cell takes.</summary>
    public static double Of(Cell cell) => cell.Kind switch
    {
        CellKind.Constant or CellKind.Input or CellKind.Register => 0,
        CellKind.Not => 0.5,
        CellKind.And or CellKind.Or or CellKind.Xor or CellKind.Add or CellKind.Subtract => 1,
        CellKind.Concat => 2 * (cell.Inputs.Length - 1),
        CellKind.Multiply or CellKind.MemoryRead => 3,
        >= CellKind.Divide and <= CellKind.RemainderSigned => 20,
        _ => 1.5,
    };
}
