using System.Numerics;
using Emu.Netlists;

namespace Emu.Frontend.Lowering;

/// <summary>A netlist, and the state to which the design gives no first value. That state starts at zero.</summary>
/// <param name="Netlist">The design.</param>
/// <param name="UninitialisedBits">A mask for each register. It is zero for those that the lowering or a task added.</param>
/// <param name="UninitialisedRows">The rows, of any memory, of which the design initialises no bit.</param>
internal sealed record LoweredDesign(Netlist Netlist, ImmutableArray<BigInteger> UninitialisedBits, ImmutableArray<RowRange> UninitialisedRows);

/// <summary>Consecutive rows of a memory, counted from zero.</summary>
internal sealed record RowRange(int Memory, long First, long Count);
