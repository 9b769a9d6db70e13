using Emu.Farm.Suites;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Waves;

namespace Emu.Farm.Running;

/// <summary>
/// Runs a trial again, alone and uncut, to record waves. Every cycle comes out the same, so no run need record on suspicion.
/// </summary>
internal sealed class Replayer(Workshop workshop, EngineFactory engines, IReporter reporter)
{
    /// <summary>Up to this many cycles, the interpreter has ended before a kernel could be built.</summary>
    private const long FewCycles = 2000;

    /// <summary>Goes at full speed to a snapshot before the window, and on from there with the probes in.</summary>
    /// <param name="trial">What to run.</param>
    /// <param name="waves">Their window has an end.</param>
    /// <param name="cancellation">Gives up.</param>
    public void Record(Trial trial, WaveOptions waves, CancellationToken cancellation)
    {
        var test = workshop.Prepare(trial, forWaves: true);
        var emulator = new Emulator(engines);
        var start = Boot.At(test.FirstCycle, test.Design);
        waves = waves with { FromCycle = Math.Max(waves.FromCycle, test.FirstCycle) };
        if (waves.FromCycle > test.FirstCycle)
        {
            var approach = Leg(test.FirstCycle, waves.FromCycle) with { SaveState = true };
            start = emulator.Run(test.Design, approach, cancellation).Snapshot ?? start;
        }

        using var recorder = WaveRecorder.Attach(test.Design, waves, reporter);
        emulator.Run(recorder.Netlist, Leg(waves.FromCycle, waves.ToCycle!.Value) with { Observers = [recorder] }, cancellation);
        cancellation.ThrowIfCancellationRequested();

        RunOptions Leg(long from, long to) =>
            new() { Engine = to - from <= FewCycles ? EngineKind.Interpreter : trial.Test.Setup.Options.Engine, Restore = start, Cycles = to };
    }
}
