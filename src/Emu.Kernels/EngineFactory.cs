using Emu.Kernels.Execution;
using Emu.Kernels.Lanes;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;

namespace Emu.Kernels;

internal enum EngineKind
{
    /// <summary>The native kernel if it is in the cache. Otherwise the JIT, until the native kernel is ready.</summary>
    Fastest,
    Interpreter,
    Jit,

    /// <summary>Native from the first step, however long that takes to build.</summary>
    Native,
}

/// <summary>Makes the engine for a netlist. Any thread may call it.</summary>
internal sealed class EngineFactory(ContentCache cache, IReporter reporter, Func<CCompiler?>? findCompiler = null)
{
    private readonly Lazy<NativeKernels?> native = new(() =>
    {
        if ((findCompiler ?? CCompiler.Find)() is CCompiler compiler)
        {
            return new NativeKernels(cache, compiler);
        }

        reporter.Report(KernelDiagnostics.NoCompiler());
        return null;
    });

    public ContentCache Cache => cache;

    public IReporter Reporter => reporter;

    public IEngine Create(Netlist netlist, EngineKind kind, CancellationToken cancellation = default)
    {
        if (kind == EngineKind.Interpreter)
        {
            return new Interpreter(netlist);
        }

        var source = new KernelSource(netlist, cache);
        var kernels = kind == EngineKind.Jit ? null : native.Value;
        var (kernel, isTuned) = FirstKernel(netlist, source, kernels, kind, cancellation);
        return new KernelEngine(netlist, kernel, new TuningCoach(source, kernels, isTuned, reporter));
    }

    /// <summary>An engine whose kernel has no profile and never changes, so that the times of two netlists compare fairly. The fastest is the JIT.</summary>
    public IEngine CreateUntuned(Netlist netlist, EngineKind kind, CancellationToken cancellation = default)
    {
        if (kind == EngineKind.Interpreter)
        {
            return new Interpreter(netlist);
        }

        var source = new KernelSource(netlist, cache);
        return new KernelEngine(netlist, kind == EngineKind.Native && native.Value is { } kernels ? source.Untuned(kernels, cancellation) : source.Jit());
    }

    /// <summary>For many runs of one design: builds its kernels once, and gives what makes the lanes of each thread.</summary>
    /// <param name="starts">Some of the runs, to tune and to measure on. They differ only in their initial values.</param>
    /// <param name="kind">Only native code has more than one lane.</param>
    /// <param name="choice">Whether to use them.</param>
    /// <param name="cancellation">Gives up.</param>
    public Func<ILanes> CreateLanes(IReadOnlyList<Netlist> starts, EngineKind kind, LaneChoice choice, CancellationToken cancellation = default)
    {
        if (kind == EngineKind.Interpreter)
        {
            return () => new SingleLane("interp", start => new Interpreter(start));
        }

        using var working = reporter.Working("compiling the kernel");
        var design = Rewriting.Apply(starts[0], (logic, net, inputs) =>
            starts[0][net] is { Kind: CellKind.Input } input ? logic.Zero(input.Width) : logic.Copy(starts[0][net], inputs));
        var source = new KernelSource(design, cache);
        var kernels = kind == EngineKind.Jit ? null : native.Value;
        var scalar = (kernels is null ? null : source.FindTuned(kernels))
            ?? source.Tuned(kernels, Rehearsal.Profile(design, source, cancellation)!, Tuning.Bold, cancellation);
        bool isWanted = choice == LaneChoice.On || (choice == LaneChoice.Auto && design.Cells.Length <= Race.MostCellsTried);
        if (kernels is null || !isWanted || !LaneDesign.Fits(design))
        {
            return Single;
        }

        var inWords = new LaneDesign(WordSplitting.Apply(design with { Outputs = [] }), LaneForms.LanesHere);
        var vector = TestLanes.Build(
            inWords, () => LaneProfile.Of(inWords, TestLanes.Glimpses(starts, Engine), cache, cancellation), kernels, cancellation);
        return choice == LaneChoice.On || TestLanes.IsFaster(Vector, Single, starts) ? Vector : Single;

        KernelEngine Engine(Netlist start) => new(start, scalar, new TuningCoach(source, kernels, isTuned: true, reporter));

        ILanes Single() => new SingleLane(scalar.Name, Engine);

        ILanes Vector() => new VectorLanes(design, vector, inWords.Lanes);
    }

    private (Kernel Kernel, bool IsTuned) FirstKernel(
        Netlist netlist, KernelSource source, NativeKernels? kernels, EngineKind kind, CancellationToken cancellation)
    {
        if (kernels is not null && source.FindTuned(kernels) is Kernel cached)
        {
            return (cached, true);
        }

        using var working = reporter.Working("compiling the kernel");
        if (kernels is null || kind == EngineKind.Fastest)
        {
            return (source.Jit(), false);
        }

        return Rehearsal.Profile(netlist, source, cancellation) is DesignProfile profile
            ? (source.Tuned(kernels, profile, Tuning.Bold, cancellation), true)
            : (source.Untuned(kernels, cancellation), false);
    }
}
