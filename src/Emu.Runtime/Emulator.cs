using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Passes;
using Emu.Runtime.Events;
using Emu.Runtime.Running;

namespace Emu.Runtime;

/// <summary>
/// Runs netlists. Cancelled before the first cycle, it throws <see cref="OperationCanceledException"/>;
/// after that, the result says <see cref="RunStatus.Interrupted"/>.
/// </summary>
internal sealed class Emulator(EngineFactory engines)
{
    public RunResult Run(Netlist netlist, RunOptions options, CancellationToken cancellation = default)
    {
        var goal = RunGoal.Of(options, netlist.Timebase);
        var design = goal.WantsDigest ? netlist : Pruning.UnobservableState(netlist);
        var transcript = new Transcript(design, options);
        using var engine = engines.Create(design, options.Engine, cancellation);
        return UncutRun.Execute(design, engine, goal, transcript, cancellation).ToResult(transcript.Ending, goal, netlist.Timebase);
    }
}
