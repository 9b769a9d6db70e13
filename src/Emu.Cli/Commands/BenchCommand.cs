using Emu.Cli.Benchmarks;
using Emu.Cli.Terminal;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Commands;

internal sealed class BenchCommand : ICommand
{
    private const double ShortRunSeconds = 0.1;

    private static readonly Option Runs = new("--runs", null, "N", ValueShape.Number, "Timed runs of each simulator (default: 5)");

    private static readonly Option Threads =
        new("--verilator-threads", null, "N", ValueShape.Number, "Build Verilator's model for N threads only (default: 1 and 2)");

    public string Name => "bench";

    public string Example => "emu bench configs/soc16.yaml -GROUNDS=20";

    public string Purpose => "Time Emu beside Verilator, after checking that their output agrees";

    public string Description =>
        "Builds the design with Verilator at its fastest settings, checks that both print the same, runs the two\n"
        + "in turn, and gives the median rate, time to the first cycle and peak memory, with their ratios.";

    public ImmutableArray<OptionGroup> Groups { get; } =
    [
        new("Design", DesignFlags.All),
        new("Benchmark", [RunFlags.Cycles, RunFlags.Engine with { Help = "The engine to time (default: native)" }, Runs, Threads]),
        new("Partitions", RunFlags.Partitioning),
    ];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var settings = this.ReadSettings(arguments, session);
        var folder = Directory.CreateTempSubdirectory("emu-bench-");
        try
        {
            return Compare(settings, [.. WithoutOwnFlags(arguments)], folder, session);
        }
        catch (RunFailedException failure)
        {
            session.Screen.Tell(failure.Message);
            return failure.Status;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static ExitStatus Compare(Settings settings, ImmutableArray<string> arguments, DirectoryInfo folder, Session session)
    {
        var spec = DesignSettings.ToSpec(settings);
        var options = RunSettings.ToOptions(settings, session.Screen);
        int runs = (int)(settings.Last(Runs)?.AsNumber(1, 1000) ?? 5);
        int[] threads = settings.Last(Threads) is { } only ? [(int)only.AsNumber(1, 256)] : [1, 2];
        string? engine = settings.Last(RunFlags.Engine)?.Value;
        RefuseWhatVerilatorLacks(settings, spec);
        string version = VerilatorContender.Version(folder.FullName, session.Cancellation);
        var netlist = DesignLoader.Load(spec, session.Cache, session.Screen, session.Cancellation);

        var reference = RunReference(Emu("Emu", []), session.Screen);
        string name = $"Emu, {engine ?? "native"}";
        List<IContender> contenders = !options.IsCut
            ? [Emu(name, [])]
            : [Emu($"{name}, cut", []), Emu($"{name}, uncut", [RunFlags.Partitions.Flag, "1"])];

        // One cycle more than Emu took shows a model that would not have stopped, without waiting for ever.
        long limit = Math.Min(options.Cycles ?? long.MaxValue, reference.Cycles + 1);
        contenders.AddRange(threads.Select(count => new VerilatorContender(spec, netlist, count, limit, NewFolder(), session.Cancellation)));
        if (new Contest(contenders, reference, session.Screen).Hold(runs) is not { } scores)
        {
            return ExitStatus.DesignFailed;
        }

        session.Print($"{netlist.Scopes[0].Name}: {reference.Cycles:N0} cycles, with the same output as {version}; medians of {runs}");
        session.Print(Scoreboard.Format(scores));
        return ExitStatus.Success;

        string NewFolder() => folder.CreateSubdirectory(Path.GetRandomFileName()).FullName;

        EmuContender Emu(string title, string[] flags) => new(title, [.. arguments, .. flags], engine, NewFolder(), session);
    }

    private static Lap RunReference(EmuContender emu, Screen reporter)
    {
        using var working = reporter.Working("running the design in Emu");
        var lap = emu.Run();
        if (new FileInfo(lap.OutputFile).Length == 0)
        {
            reporter.Report(BenchDiagnostics.NothingPrinted());
        }

        if (lap.RunSeconds < ShortRunSeconds)
        {
            reporter.Report(BenchDiagnostics.ShortRun());
        }

        return lap;
    }

    private static void RefuseWhatVerilatorLacks(Settings settings, DesignSpec spec)
    {
        if (StimulusFlags.All.Select(settings.Last).FirstOrDefault(setting => setting is not null) is { } key)
        {
            throw new RefusalException(BenchDiagnostics.NotComparable($"'{key.Name}' at {key.Span}"));
        }

        if (spec.Init.Kind != InitKind.Zero)
        {
            throw new RefusalException(BenchDiagnostics.NotComparable("the same --init"));
        }

        if (spec.Sources.Any(source => source.EndsWith(".json", StringComparison.OrdinalIgnoreCase)))
        {
            throw new RefusalException(BenchDiagnostics.NotComparable("a JSON netlist"));
        }
    }

    /// <summary>The arguments that <c>emu run</c> takes too.</summary>
    private static IEnumerable<string> WithoutOwnFlags(string[] arguments)
    {
        for (int index = 0; index < arguments.Length; index++)
        {
            string flag = arguments[index].Split('=')[0];
            if (flag != Runs.Flag && flag != Threads.Flag)
            {
                yield return arguments[index];
            }
            else if (flag == arguments[index])
            {
                index++;
            }
        }
    }
}
