using System.Globalization;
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

    /// <summary>Longer names first, since many end in <c>s</c>.</summary>
    private static readonly (string Name, decimal Nanoseconds)[] Units =
        [("ns", 1), ("us", 1e3m), ("µs", 1e3m), ("ms", 1e6m), ("s", 1e9m), ("min", 6e10m), ("h", 3.6e12m)];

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

    /// <summary>A number and its unit, or null if it is anything else, or too long.</summary>
    public static TimeSpan? ParseTime(string text, TimeSpan longest)
    {
        var (unit, scale) = Units.FirstOrDefault(unit => text.EndsWith(unit.Name, StringComparison.Ordinal));
        const NumberStyles Style = NumberStyles.AllowDecimalPoint | NumberStyles.AllowTrailingWhite;
        return unit is not null
            && decimal.TryParse(text[..^unit.Length], Style, CultureInfo.InvariantCulture, out decimal count)
            && count <= (decimal)longest.TotalNanoseconds / scale
            ? TimeSpan.FromTicks((long)Math.Ceiling(count * scale / TimeSpan.NanosecondsPerTick))
            : null;
    }

    private static EngineKind ToEngine(Setting? engine) => engine?.Value switch
    {
        "interp" => EngineKind.Interpreter,
        "jit" => EngineKind.Jit,
        "native" => EngineKind.Native,
        _ => EngineKind.Fastest,
    };

    private static TimeSpan ToDelay(Setting delay) =>
        ParseTime(delay.Value == "0" ? "0s" : delay.Value, LongestDelay)
        ?? throw delay.Refuse($"a time with its unit (ns, us, ms or s), such as 2ms, and at most {LongestDelay.TotalSeconds}s");
}
