using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

internal static class CellCosts
{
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
