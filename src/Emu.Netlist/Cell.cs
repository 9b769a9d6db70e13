using System.Numerics;

namespace Emu.Netlists;

/// <summary>One word-level operation. Its inputs come before it in the netlist.</summary>
/// <param name="Kind">The operation.</param>
/// <param name="Width">Bits in the result; at least one.</param>
/// <param name="Inputs">The operands, in the order that <see cref="CellKind"/> gives.</param>
/// <param name="Index">A port, register or memory number, the offset of a slice, or what tells boundaries apart. Otherwise zero.</param>
/// <param name="Value">The value of a constant. Otherwise zero.</param>
/// <param name="Origin">Where the user wrote it.</param>
internal sealed record Cell(CellKind Kind, int Width, ImmutableArray<NetId> Inputs, int Index, BigInteger Value, Origin Origin)
{
    /// <summary>Whether the cell only rearranges bits.</summary>
    public bool IsWiring => Kind is CellKind.Slice or CellKind.Concat or CellKind.SignExtend or CellKind.Boundary;
}
