using System.Numerics;
using Emu.Netlists;

namespace Emu.Frontend.Lowering;

/// <summary>A netlist, and the state to which the design gives no first value. That state starts at zero.</summary>
/// <param name="Netlist">The design.</param>
/// <param name="UninitialisedBits">A mask for each register. It is zero for those that the lowering or a task added.</param>
/// <param name="UninitialisedRows">The rows, of any memory, of which the design initialises no bit.</param>
/// <param name="InitialEffects">How many of the netlist's effects, from the first, belong to initial blocks.</param>
internal sealed record LoweredDesign(
    Netlist Netlist, ImmutableArray<BigInteger> UninitialisedBits, ImmutableArray<RowRange> UninitialisedRows, int InitialEffects);

/// <summary>Consecutive rows of a memory, counted from zero.</summary>
internal sealed record RowRange(int Memory, long First, long Count);
