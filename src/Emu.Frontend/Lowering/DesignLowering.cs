using Emu.Frontend.Import;
using Emu.Frontend.Lowering.Cells;
using Emu.Frontend.Lowering.Clocks;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;

namespace Emu.Frontend.Lowering;

/// <summary>The way from a Yosys JSON netlist to the single-clock, acyclic netlist.</summary>
internal static class DesignLowering
{
    /// <summary>The passes recurse along paths of logic, which may be millions of cells long.</summary>
    private const int StackBytes = 1 << 30;

    /// <exception cref="RefusalException">The design cannot be emulated exactly.</exception>
    public static LoweredDesign Lower(
        ReadOnlyMemory<byte> json, LoweringOptions options, ITaskDecoder tasks, IReporter reporter, CancellationToken cancellation = default) =>
        LargeStack.Start(() => RunPasses(json, options, tasks, reporter), StackBytes).WaitAsync(cancellation).GetAwaiter().GetResult();

    private static LoweredDesign RunPasses(ReadOnlyMemory<byte> json, LoweringOptions options, ITaskDecoder tasks, IReporter reporter)
    {
        var modules = YosysDesign.Read(json, options);
        var flat = Flattener.Flatten(modules, options);
        var circuit = CircuitBuilder.Build(flat, tasks, options.Presets, reporter);
        var clocks = ClockFinder.Find(circuit, options, reporter);
        var timebase = Timebase.Of(clocks) ?? throw new RefusalException(LoweringDiagnostics.ClocksTooFarApart(clocks));
        StepSimulation.Run(circuit, new ClockGenerator(circuit, timebase, options.Resets), options.NameHighPhase);
        var design = Sweep.Finish(circuit);
        Invariants.Check(design.Netlist, after: "lowering");
        return design;
    }
}
