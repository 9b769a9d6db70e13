using Emu.Kernels.Generation;

namespace Emu.Kernels.Execution;

/// <summary>Compiled code for one design. It holds no state, so any number of engines can share it.</summary>
/// <param name="Name">The engine's name in the summary.</param>
/// <param name="Layout">The frame that it needs.</param>
/// <param name="Run">Takes steps until the context says to stop, and at least one.</param>
/// <param name="Settle">Must run after state is written from outside.</param>
/// <param name="Outputs">Each computes an output port.</param>
internal sealed record Kernel(string Name, KernelLayout Layout, Entry Run, Entry Settle, ImmutableArray<Entry> Outputs)
{
    /// <summary>One step in two calls, where <see cref="Overlap"/> has found much that the outputs need not wait for.</summary>
    public Halves<Entry>? Halves { get; init; }
}
