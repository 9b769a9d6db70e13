using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Runtime.Verification;

namespace Emu.Runtime;

/// <summary>
/// Runs netlists. Cancelled before the first cycle, it throws <see cref="OperationCanceledException"/>;
/// after that, the result says <see cref="RunStatus.Interrupted"/>.
/// </summary>
/// <param name="engines">Makes the engine of an uncut run.</param>
/// <param name="host">Hosts the partitions of a cut run. An uncut run never touches it. The default is a <see cref="ThreadHost"/>.</param>
internal sealed class Emulator(EngineFactory engines, IPartitionHost? host = null)
{
    public RunResult Run(Netlist netlist, RunOptions options, CancellationToken cancellation = default)
    {
        var goal = RunGoal.Of(options, netlist.Timebase);
        var design = goal.WantsDigest ? netlist : Pruning.UnobservableState(netlist);
        var division = options.NeedsHost ? CutChoice.Divide(design, options, engines, cancellation) : null;
        var plan = division is null ? null : Planner.Cut(division.Design, division.Assignment, options.Lookahead);
        plan = plan is null || goal.WantsDigest ? plan : Retiming.WithoutIdleChains(plan);
        var transcript = new Transcript(design, options);
        return Conclude(division?.Design ?? design, Execute(design, plan, goal, options, transcript, cancellation), goal, transcript);
    }

    /// <summary>Runs beside the uncut interpreter, and compares every token, register, memory write and effect in every step.</summary>
    public VerifyResult Verify(Netlist netlist, RunOptions options, CancellationToken cancellation = default)
    {
        var goal = RunGoal.Of(options with { HashState = true }, netlist.Timebase);
        var division = CutChoice.Divide(netlist, options, engines, cancellation);
        var probes = new Probes(netlist, division.InOriginalTerms(Planner.Cut(division.Design, division.Assignment, options.Lookahead)));
        using var comparison = new Comparison(probes, new Transcript(netlist, options));
        var outcome = Execute(probes.Reference, options.NeedsHost ? probes.Plan : null, goal, options, comparison, cancellation);
        comparison.Conclude(outcome);
        return new VerifyResult(Conclude(probes.Reference, outcome, goal, comparison), comparison.Mismatch);
    }

    private static RunResult Conclude(Netlist design, Outcome outcome, RunGoal goal, IEventSink sink) =>
        outcome.Stall is { } stall && sink.Ending is null
            ? throw new InfrastructureException(stall.ToDiagnostic(design))
            : outcome.ToResult(sink.Ending, goal, design.Timebase);

    private Outcome Execute(Netlist design, Plan? plan, RunGoal goal, RunOptions options, IEventSink sink, CancellationToken cancellation)
    {
        if (plan is not null)
        {
            return CutRun.Execute(plan, host ?? new ThreadHost(engines), goal, options, sink, cancellation);
        }

        using var engine = engines.Create(design, options.Engine, cancellation);
        return UncutRun.Execute(design, engine, goal, sink, cancellation);
    }
}
