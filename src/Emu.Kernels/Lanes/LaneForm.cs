using System.Runtime.Intrinsics.X86;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>How a value is kept in all lanes. The names are those of the types in <c>Prelude.h</c>. Unused bits are clear.</summary>
internal enum LaneForm
{
    /// <summary>A mask, for one bit.</summary>
    M,

    /// <summary>16 bits in each lane.</summary>
    H,

    /// <summary>32 bits in each lane.</summary>
    W,
}

internal static class LaneForms
{
    /// <summary>With so many lanes, a mask has one bit for each, and so fits vectors of any size.</summary>
    public const int PackedLanes = 16;

    /// <summary>As many words as this processor's vectors hold.</summary>
    public static int LanesHere => Avx512BW.VL.IsSupported ? PackedLanes : Avx2.IsSupported ? 8 : 4;

    /// <summary>The least form that holds a width.</summary>
    public static LaneForm Fitting(int width, int lanes) => width == 1 ? LaneForm.M : width <= 16 && lanes == PackedLanes ? LaneForm.H : LaneForm.W;

    /// <summary>The form of each cell. A narrow one that is made from words stays in words, since narrowing costs more than it saves.</summary>
    /// <param name="netlist">In 32-bit words.</param>
    /// <param name="lanes">The words in a vector.</param>
    /// <param name="storedAs">Gives the form of a register or an input.</param>
    public static LaneForm[] Of(Netlist netlist, int lanes, Func<Cell, LaneForm> storedAs)
    {
        var forms = new LaneForm[netlist.Cells.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            var least = cell.Kind is CellKind.Register or CellKind.Input ? storedAs(cell) : Fitting(cell.Width, lanes);
            bool needsWords = !WorksInHalves(cell.Kind) || cell.Inputs.Any(input => forms[input.Index] == LaneForm.W);
            forms[index] = least == LaneForm.H && needsWords ? LaneForm.W : least;
        }

        return forms;
    }

    private static bool WorksInHalves(CellKind kind) => kind
        is CellKind.Constant or CellKind.Register or CellKind.Input or CellKind.Boundary or CellKind.Slice or CellKind.Concat
        or CellKind.Not or CellKind.And or CellKind.Or or CellKind.Xor or CellKind.Mux or CellKind.Add or CellKind.Subtract;
}
