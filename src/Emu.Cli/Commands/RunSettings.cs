using Emu.Cli.Plans;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;

namespace Emu.Cli.Commands;

/// <summary>Checks the settings that say how to run, before any slow work starts.</summary>
internal static class RunSettings
{
    private const int MostNodes = 64;

    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(10);

    public static RunOptions ToOptions(Settings settings, IReporter reporter)
    {
        var options = new RunOptions
        {
            Cut = [.. settings.FlagsOrFile(RunFlags.Cut).SelectMany(cut => cut.AsList()).Distinct()],
            Nodes = (int)(settings.Last(RunFlags.Nodes)?.AsNumber(0, MostNodes) ?? 0),
            Lookahead = settings.Last(RunFlags.Lookahead)?.Value != "off",
            Engine = ToEngine(settings.Last(RunFlags.Engine)),
            Cycles = settings.Last(RunFlags.Cycles)?.AsNumber(0),
            Reporter = reporter,
            Timing = new HostTiming
            {
                LinkDelay = settings.Last(RunFlags.LinkDelay) is { } delay ? ToDelay(delay) : TimeSpan.Zero,
                JitterSeed = (int?)settings.Last(RunFlags.Jitter)?.AsNumber(0, int.MaxValue),
                RunAhead = settings.Last(RunFlags.RunAhead)?.Value != "off",
                FifoDepth = (int?)settings.Last(RunFlags.FifoDepth)?.AsNumber(1, HostTiming.MostFifoDepth),
            },
        };
        options = CutSettings.Apply(options, settings, reporter);
        if (options.IsCut)
        {
            return options with { Edits = PlanFile.ToEdits(settings, options.Nodes) };
        }

        foreach (var option in RunFlags.Partitioning.Except([.. RunFlags.Cutting, RunFlags.Plan]))
        {
            if (settings.Last(option) is { Context.InDesignFile: false } idle)
            {
                reporter.Report(CommandDiagnostics.NeedsCut(idle.Name));
            }
        }

        return options with { Nodes = 0 };
    }

    private static EngineKind ToEngine(Setting? engine) => engine?.Value switch
    {
        "interp" => EngineKind.Interpreter,
        "jit" => EngineKind.Jit,
        "native" => EngineKind.Native,
        _ => EngineKind.Fastest,
    };

    private static TimeSpan ToDelay(Setting delay) =>
        Durations.Parse(delay.Value == "0" ? "0s" : delay.Value, LongestDelay)
        ?? throw delay.Refuse($"a time with its unit (ns, us, ms or s), such as 2ms, and at most {LongestDelay.TotalSeconds}s");
}
