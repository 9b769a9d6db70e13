using Emu.Kernels.Execution;
using Emu.Kernels.Native;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Kernels.Profiling;

/// <summary>
/// Samples an engine as it runs, builds a kernel for that profile on another thread, and moves the engine to it.
/// If the build fails, the run goes on as it was, with a warning.
/// </summary>
/// <param name="source">Makes the design's kernels.</param>
/// <param name="native">Null where only the JIT is to be used.</param>
/// <param name="isTuned">Whether the engine starts on a tuned kernel, and so needs no coaching unless that misleads it.</param>
/// <param name="reporter">Takes the warning.</param>
internal sealed class TuningCoach(KernelSource source, NativeKernels? native, bool isTuned, IReporter reporter) : IKernelCoach
{
    private const long StepsBetweenChecks = 1024;

    private readonly CancellationTokenSource abandon = new();
    private bool isTuned = isTuned;
    private Tuning tuning = Tuning.Bold;
    private Sampler? sampler;
    private Task<Kernel>? building;

    public long Visit(KernelEngine engine)
    {
        if (isTuned)
        {
            return long.MaxValue;
        }

        if (building is null)
        {
            return engine.Step + Sample(engine);
        }

        if (!building.IsCompleted)
        {
            return engine.Step + StepsBetweenChecks;
        }

        try
        {
            engine.SwitchTo(building.GetAwaiter().GetResult());
        }
        catch (InfrastructureException failure)
        {
            reporter.Report(failure.Diagnostics[0] with { Severity = Severity.Warning });
        }
        catch (Exception cause) when (native is not null && FileFailure.Is(cause))
        {
            reporter.Report(StorageDiagnostics.CacheNotWritable(native.Cache.Root, cause.Message) with { Severity = Severity.Warning });
        }

        // The sampler may hold a copy of all memories.
        sampler = null;
        building = null;
        isTuned = true;
        return long.MaxValue;
    }

    public void Retreat(KernelEngine engine)
    {
        engine.SwitchTo(source.Jit());
        isTuned = false;
        tuning = Tuning.Cautious;
        sampler = null;
        building = null;
    }

    /// <summary>Ends any compiler that is running. The pieces that are done stay in the cache for the next run.</summary>
    public void Dispose() => abandon.Cancel();

    private long Sample(KernelEngine engine)
    {
        if (sampler is null)
        {
            sampler = new Sampler(source.Design);
            return sampler.NextGap();
        }

        sampler.Look(engine.State);
        if (sampler.IsDone)
        {
            var profile = sampler.Profile;
            building = Task.Factory.StartNew(
                () => source.Tuned(native, profile, tuning, abandon.Token), abandon.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }

        return sampler.NextGap();
    }
}
