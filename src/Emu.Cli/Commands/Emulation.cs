using Emu.Cli.Fpga;
using Emu.Cli.Reports;
using Emu.Cli.Terminal;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Runtime;
using Emu.Runtime.Checkers;
using Emu.Runtime.Hosting;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Waves;

namespace Emu.Cli.Commands;

/// <summary>The way from settings to a run, which <c>run</c> and <c>verify</c> share.</summary>
internal static class Emulation
{
    public static ImmutableArray<OptionGroup> Groups { get; } =
    [
        new("Design", DesignFlags.All),
        new("Run", [RunFlags.Cycles, RunFlags.Engine, SummaryFile.Option]),
        new("Partitions", RunFlags.Partitioning),
        new("FPGAs", [RunFlags.Offload, RunFlags.StateAccess]),
        new("Snapshots", SnapshotSettings.All),
        new("Programs, inputs and checkers", StimulusFlags.Driving),
        new("Waves", StimulusFlags.Recording),
    ];

    public static Summary Perform(Settings settings, Session session, Func<Emulator, Netlist, RunOptions, Summary> execute, bool isRemote = false)
    {
        var options = OffloadSettings.ToOptions(settings, session.Screen, isRemote);
        var stimulus = StimulusSettings.ToStimulus(settings);
        var waves = StimulusSettings.ToWaves(settings);
        var spec = DesignSettings.ToSpec(settings) with { NameHighPhase = waves is not null };
        using var snapshots = new SnapshotSettings(settings, session.Screen, isOnNodes: options.Nodes > 0 || isRemote);
        if (waves?.ToCycle <= snapshots.FirstCycle)
        {
            throw settings.Last(StimulusFlags.WavesCycles)!.Refuse($"a window that ends after the snapshot's cycle, {snapshots.FirstCycle}");
        }

        options = snapshots.ApplyTo(options);

        // The silo and the nodes start while the design loads.
        var engines = new EngineFactory(session.Cache, session.Screen);
        IPartitionHost? host = options.NeedsHost && !isRemote ? LocalNodes.Start(engines, session.Screen, options) : null;
        using var hosting = host as IDisposable;

        var netlist = DesignLoader.Load(spec, session.Cache, session.Screen, session.Cancellation);
        netlist = stimulus is null ? netlist : Stimuli.Apply(netlist, stimulus, session.Screen);
        using var recorder = waves is null ? null : WaveRecorder.Attach(netlist, waves, session.Screen);
        netlist = recorder?.Netlist ?? netlist;

        // A cluster counts for itself.
        var handshakes = !isRemote && new HandshakeCounts(netlist) is { All.IsEmpty: false } counts ? counts : null;
        using var progress = new ProgressLine(session.Screen, options.Cycles);
        options = options with
        {
            HashState = settings.Last(SummaryFile.Option) is not null,
            Output = session.Output,
            Error = session.Screen.Error,
            Progress = progress.Show,
            Observers = [.. new ISampleObserver?[] { recorder, handshakes }.OfType<ISampleObserver>()],
        };
        var summary = execute(new Emulator(engines, host), netlist, options);
        return snapshots.Conclude(summary.Run is null || handshakes is null ? summary : summary with { Handshakes = handshakes.All });
    }
}
