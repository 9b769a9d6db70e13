using Emu.Fpga.Offloading;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Nodes;

/// <summary>What makes the engines and finds the boards of a node's jobs.</summary>
/// <param name="EnginesFor">Given where one job's warnings go. In the user's own process, they may go straight to the user instead.</param>
/// <param name="Boards">A standing node's. Null in the user's own processes.</param>
internal sealed record Workshop(Func<IReporter, EngineFactory> EnginesFor, ImmutableArray<AttachedBoard>? Boards = null);
