using Emu.Cli.Commands;
using Emu.Fpga.Boards;
using Emu.Fpga.Offloading;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Hosting;

namespace Emu.Cli.Fpga;

/// <summary>Checks the settings that put partitions on boards, before any slow work starts.</summary>
internal static class OffloadSettings
{
    /// <summary>The options of a run, or of a build, with the offloaded instances added to the cut.</summary>
    /// <param name="settings">Those of the command.</param>
    /// <param name="reporter">Told what the run must do without.</param>
    /// <param name="isRemote">Whether boards and ports are those of a standing cluster.</param>
    public static RunOptions ToOptions(Settings settings, IReporter reporter, bool isRemote)
    {
        Setting[] wanted = [.. Items(settings)];
        if (wanted.Length == 0)
        {
            return RunSettings.ToOptions(settings, reporter);
        }

        ImmutableArray<Offload> offloads = [.. wanted.Select(offload => ToOffload(offload, isRemote))];
        RefuseRepeats(wanted, offloads);
        if (!isRemote && offloads.Any(offload => !offload.IsVirtual) && settings.Last(StimulusFlags.Waves) is { } waves)
        {
            throw new RefusalException(OffloadDiagnostics.WavesOnRealBoard(waves));
        }

        var options = WithCut(settings, wanted[0], offloads, reporter);
        if (!options.HasStateAccess)
        {
            DoWithoutState(settings, options, reporter);
        }

        return options;
    }

    /// <summary>
    /// Cuts these partitions out, beside those of <c>--cut</c> and <c>--offload</c>. The plan is the same in whatever order they come.
    /// </summary>
    /// <param name="settings">Those of the command.</param>
    /// <param name="cause">What asks for the offloads.</param>
    /// <param name="offloads">The partitions.</param>
    /// <param name="reporter">Told of flags that have no effect.</param>
    public static RunOptions WithCut(Settings settings, Setting cause, ImmutableArray<Offload> offloads, IReporter reporter)
    {
        // As with --cut, a flag overrides the design file's automatic cut.
        if (settings.Last(RunFlags.Partitions) is { } automatic
            && (cause.Context.InDesignFile || !automatic.Context.InDesignFile)
            && automatic.AsNumber(1) > 1)
        {
            throw new RefusalException(OffloadDiagnostics.AutomaticCut(automatic));
        }

        var paths = settings.FlagsOrFile(RunFlags.Cut).SelectMany(cut => cut.AsList())
            .Concat(Items(settings).Select(offload => offload.AsPair().Name.Trim()))
            .Concat(offloads.Select(offload => offload.Partition))
            .Order(StringComparer.Ordinal);
        var cut = cause with { Option = RunFlags.Cut, Value = string.Join(',', paths) };
        var byHand = settings.Replace(setting => setting.Option == RunFlags.Cut || setting.Option == RunFlags.Partitions, [cut]);
        bool hasStateAccess = settings.Last(RunFlags.StateAccess)?.Value != "off";
        return RunSettings.ToOptions(byHand, reporter) with
        {
            Offloads = [.. offloads.Select(offload => offload with { HasStateAccess = hasStateAccess })],
        };
    }

    /// <summary>The boards of a standing node.</summary>
    public static ImmutableArray<AttachedBoard> ToAttached(IEnumerable<Setting> declared)
    {
        var boards = new List<AttachedBoard>();
        foreach (var setting in declared)
        {
            var (named, given) = Split(setting, setting.Value, isRemote: false);
            var board = BoardFile.Find(named);
            string port = given ?? board.Port ?? throw new RefusalException(OffloadDiagnostics.NoPort(board.Name, setting));
            if (port == Offload.VirtualPort)
            {
                throw setting.Refuse("a serial port: every node can make virtual boards without being told");
            }

            boards.Add(boards.Exists(earlier => earlier.Port == port)
                ? throw new RefusalException(OffloadDiagnostics.Twice($"the port {port}", setting))
                : new AttachedBoard(board, port));
        }

        return [.. boards];
    }

    /// <summary>
    /// Splits <c>BOARD[@PORT]</c>. A port other than the virtual one is a path, as the machine with the board knows it.
    /// </summary>
    private static (Setting Board, string? Port) Split(Setting whole, string text, bool isRemote) =>
        text.Split('@', 2, StringSplitOptions.TrimEntries) switch
        {
            [[_, ..] board] => (whole with { Value = board }, null),
            [[_, ..] board, [_, ..] port] when isRemote || port == Offload.VirtualPort => (whole with { Value = board }, port),
            [[_, ..] board, [_, ..] port] =>
                (whole with { Value = board }, whole.Context.FullPath((whole with { Value = port }).AsPath())),
            _ => throw whole.Refuse($"{whole.Option.Value}, where BOARD@PORT is such as hx8k@/dev/ttyUSB1"),
        };

    private static IEnumerable<Setting> Items(Settings settings) =>
        settings.FlagsOrFile(RunFlags.Offload)
            .SelectMany(list => list.AsList().DefaultIfEmpty("").Select(item => list with { Value = item }));

    private static Offload ToOffload(Setting setting, bool isRemote)
    {
        var (path, target) = setting.AsPair();
        var (named, port) = Split(setting, path.Trim().Length > 0 ? target ?? "" : "", isRemote);
        var offload = new Offload(path.Trim(), Path.GetFileNameWithoutExtension(named.Value)) { Port = port };
        if (isRemote && !offload.IsVirtual)
        {
            return offload;
        }

        var board = BoardFile.Find(named);
        return offload with
        {
            BoardFile = board.Text,
            Port = port ?? board.Port ?? throw new RefusalException(OffloadDiagnostics.NoPort(board.Name, setting)),
        };
    }

    private static void RefuseRepeats(Setting[] wanted, ImmutableArray<Offload> offloads)
    {
        foreach (var (index, offload) in offloads.Index())
        {
            if (offloads[..index].Any(earlier => earlier.Partition == offload.Partition))
            {
                throw new RefusalException(OffloadDiagnostics.Twice($"the partition '{offload.Partition}'", wanted[index]));
            }

            // On a cluster, two nodes may each have a board at the same path.
            if (offload is { IsVirtual: false, BoardFile: not "" } && offloads[..index].Any(earlier => earlier.Port == offload.Port))
            {
                throw new RefusalException(OffloadDiagnostics.Twice($"the port {offload.Port}", wanted[index]));
            }
        }
    }

    private static void DoWithoutState(Settings settings, RunOptions options, IReporter reporter)
    {
        Option[] needy =
        [
            SnapshotSettings.Save,
            SnapshotSettings.Restore,
            SnapshotSettings.Checkpoints,
            SnapshotSettings.Every,
            Nodes.ClientFlags.Cluster,
            Jobs.ClusterRun.Detach,
        ];
        var uses = needy.Select(settings.Last).OfType<Setting>();
        if (uses.FirstOrDefault(use => (use.Option, use.Value) != (SnapshotSettings.Every, "off")) is { } refused)
        {
            throw new RefusalException(OffloadDiagnostics.NeedsStateAccess(refused));
        }

        if (options.Nodes > 0)
        {
            reporter.Report(OffloadDiagnostics.GoesWithout("a lost node will end this run"));
        }

        if (options.Cycles is not null && settings.Has(Reports.SummaryFile.Option))
        {
            reporter.Report(OffloadDiagnostics.GoesWithout("the summary will have no state hash"));
        }
    }
}
