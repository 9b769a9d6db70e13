using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering;

/// <summary>The way from a Yosys JSON netlist to the single-clock, acyclic netlist.</summary>
internal static class DesignLowering
{
    /// <exception cref="RefusalException">The design cannot be emulated exactly.</exception>
    public static LoweredDesign Lower(ReadOnlyMemory<byte> json, LoweringOptions options, ITaskDecoder tasks, IReporter reporter) =>
        throw new NotSupportedException("This build cannot lower a design.");
}
