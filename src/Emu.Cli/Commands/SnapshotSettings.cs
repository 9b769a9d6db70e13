using Emu.Cli.Reports;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Snapshots;

namespace Emu.Cli.Commands;

/// <summary>The files of snapshots and checkpoints around one run. All that can be checked is checked before any slow work starts.</summary>
internal sealed class SnapshotSettings : IDisposable
{
    private const int DefaultCount = 2;

    private static readonly TimeSpan DefaultPeriod = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestPeriod = TimeSpan.FromDays(365);

    private readonly IReporter reporter;
    private readonly Setting? every;
    private readonly (TimeSpan? Period, long? Cycles) interval;
    private readonly string? saveTo;
    private readonly Snapshot? restored;
    private readonly CheckpointFolder? folder;

    /// <param name="settings">Those of the command.</param>
    /// <param name="reporter">Told of checkpoints that are skipped, and of a snapshot that is not saved.</param>
    /// <param name="isOnNodes">Whether the run takes checkpoints for its own sake, even with no folder for them.</param>
    public SnapshotSettings(Settings settings, IReporter reporter, bool isOnNodes)
    {
        this.reporter = reporter;
        FlagRules.Require(settings, RunFlags.Cycles, neededBy: [Save]);
        FlagRules.Require(settings, Checkpoints, neededBy: isOnNodes ? [Keep] : [Keep, Every]);
        every = settings.Last(Every);
        interval = every is null ? (DefaultPeriod, null) : ToInterval(every);
        int count = (int)(settings.Last(Keep)?.AsNumber(1, int.MaxValue) ?? DefaultCount);
        saveTo = settings.Last(Save) is { } save ? CheckSave(save, settings) : null;
        (restored, string? restoredFrom) = settings.Last(Restore) is { } restore ? Read(restore.AsPath(), settings.WorkingDirectory) : default;
        if (settings.Last(Checkpoints) is { } path && interval == default)
        {
            throw new RefusalException(
                CommandDiagnostics.DoesNotGoWith(path.Name, $"{Every.Flag} off", "no checkpoint would be written; leave one of them out"));
        }

        if (settings.Last(Checkpoints) is { } kept)
        {
            folder = CheckpointFolder.Open(Path.GetFullPath(kept.AsPath(), settings.WorkingDirectory), count, restoredFrom);
        }
    }

    public static Option Save { get; } = new("--save", null, "FILE", ValueShape.Text, "Write a snapshot at the --cycles limit");

    public static Option Restore { get; } =
        new("--restore", null, "FILE|FOLDER", ValueShape.Text, "Go on from a snapshot, or the newest checkpoint; --cycles still counts from 0");

    public static Option Checkpoints { get; } = new("--checkpoints", null, "FOLDER", ValueShape.Text, "Write snapshots there as the run goes");

    public static Option Every { get; } =
        new("--checkpoint-every", null, "TIME|CYCLES|off", ValueShape.Text, "Between checkpoints, such as 30s or 1_000_000 (default: 1min)");

    public static Option Keep { get; } = new("--keep-checkpoints", null, "N", ValueShape.Number, $"How many stay in the folder (default: {DefaultCount})");

    public static ImmutableArray<Option> All { get; } = [Save, Restore, Checkpoints, Every, Keep];

    public long? FirstCycle => restored?.Cycle;

    public RunOptions ApplyTo(RunOptions options) => options with
    {
        Restore = restored,
        SaveState = saveTo is not null,
        ChoosesRollbackPoints = every is null,
        Checkpoints = folder is null && (every is null || interval == default)
            ? null
            : new CheckpointOptions(snapshot => folder?.Keep(snapshot)) { Period = interval.Period, Cycles = interval.Cycles, OnlyToResume = folder is null },
    };

    /// <summary>Writes the snapshot of <c>--save</c>. If that fails, the summary still tells how far the run got.</summary>
    public Summary Conclude(Summary summary)
    {
        if (saveTo is null || summary.Run is not { } run)
        {
            return summary;
        }

        if (run.Snapshot is null)
        {
            reporter.Report(SnapshotDiagnostics.NotSaved(saveTo, run.Cycles));
            return summary;
        }

        try
        {
            SnapshotFile.Write(run.Snapshot, saveTo);
            return summary;
        }
        catch (InfrastructureException failure)
        {
            return summary with { Exit = ExitStatus.EmuFailed, Diagnostics = [.. summary.Diagnostics, .. failure.Diagnostics] };
        }
    }

    public void Dispose() => folder?.Dispose();

    /// <summary>Neither is set for <c>off</c>.</summary>
    private static (TimeSpan? Period, long? Cycles) ToInterval(Setting every) => every.Value switch
    {
        "off" => default,
        var text when Setting.ParseNumber(text) is not null => (null, every.AsNumber(1)),
        var text when Durations.Parse(text, LongestPeriod) is { Ticks: > 0 } period => (period, null),
        _ => throw every.Refuse("a number of cycles, a time with its unit (ms, s, min or h), or off"),
    };

    /// <summary>It may replace the snapshot that the run goes on from, but no other file of the run.</summary>
    private static string CheckSave(Setting save, Settings settings)
    {
        Option[] outputs = [SummaryFile.Option, StimulusFlags.Waves];
        var others = OutputFile.InputsOf(settings)
            .Except(settings.FileThenFlags(Restore).Select(restore => restore.AsPath()))
            .Concat(outputs.SelectMany(settings.FileThenFlags).Select(output => output.AsPath()));
        string path = OutputFile.Check(save.Name, save.AsPath(), others, settings.WorkingDirectory);
        return SnapshotFile.ObstacleTo(path) is { } obstacle
            ? throw new RefusalException(CommandDiagnostics.NotWritable(save.Name, save.AsPath(), obstacle))
            : path;
    }

    private (Snapshot?, string?) Read(string shown, string workingDirectory)
    {
        string path = Path.GetFullPath(shown, workingDirectory);
        return Directory.Exists(path) ? CheckpointFolder.ReadNewest(path, shown, reporter) : (SnapshotFile.Read(path, shown), path);
    }
}
