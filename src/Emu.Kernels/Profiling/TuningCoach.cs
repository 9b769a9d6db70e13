using Emu.Kernels.Execution;
using Emu.Netlists.Diagnostics;

namespace Emu.Kernels.Profiling;

/// <summary>
/// Samples an engine as it runs, builds a kernel for that profile on another thread, and moves the engine to it.
/// If the build fails, the run goes on as it was, with a warning.
/// </summary>
internal sealed class TuningCoach(Func<Sampler> newSampler, Func<DesignProfile, CancellationToken, Kernel> build, IReporter reporter) : IKernelCoach
{
    private const long StepsBetweenChecks = 1024;

    private readonly CancellationTokenSource abandon = new();
    private Sampler? sampler;
    private Task<Kernel>? building;

    public long Visit(KernelEngine engine)
    {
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

        return long.MaxValue;
    }

    /// <summary>Ends any compiler that is running. The pieces that are done stay in the cache for the next run.</summary>
    public void Dispose() => abandon.Cancel();

    private long Sample(KernelEngine engine)
    {
        if (sampler is null)
        {
            sampler = newSampler();
            return sampler.NextGap();
        }

        sampler.Look(engine.State);
        if (sampler.IsDone)
        {
            var profile = sampler.Profile;
            building = Task.Factory.StartNew(() => build(profile, abandon.Token), abandon.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }

        return sampler.NextGap();
    }
}
