using Emu.Kernels.Execution;
using Emu.Kernels.Native;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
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

    public IEngine Create(Netlist netlist, EngineKind kind, CancellationToken cancellation = default)
    {
        if (kind == EngineKind.Interpreter)
        {
            return new Interpreter(netlist);
        }

        var source = new KernelSource(netlist, cache);
        if (kind == EngineKind.Jit || native.Value is not NativeKernels kernels)
        {
            return new KernelEngine(netlist, source.Jit(), Coach(source, (profile, _) => source.Jit(profile)));
        }

        if (source.FindTuned(kernels) is Kernel tuned)
        {
            return new KernelEngine(netlist, tuned);
        }

        Kernel BuildTuned(DesignProfile profile, CancellationToken token) => source.Native(kernels, source.Settle(profile), token);
        if (kind == EngineKind.Fastest)
        {
            return new KernelEngine(netlist, source.Jit(), Coach(source, BuildTuned));
        }

        using var working = reporter.Working("compiling the native kernel");
        return Rehearsal.Profile(netlist, source, cancellation) is DesignProfile rehearsed
            ? new KernelEngine(netlist, BuildTuned(rehearsed, cancellation))
            : new KernelEngine(netlist, source.Native(kernels, null, cancellation), Coach(source, BuildTuned));
    }

    private TuningCoach Coach(KernelSource source, Func<DesignProfile, CancellationToken, Kernel> build) =>
        new(() => new Sampler(source.Design), build, reporter);
}
