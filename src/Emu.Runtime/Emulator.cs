using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Passes;
using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Runtime.Snapshots;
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
        var design = options.NeedsAllState ? netlist : Pruning.UnobservableState(netlist);
        var checkpoints = new Checkpointer(netlist, design, options, mayRollBack: RecoveringHost(options) is not null);
        var division = options.NeedsHost ? CutChoice.Divide(design, options, engines, cancellation) : null;
        var transcript = new Transcript(design, options);
        var outcome = Execute(design, PlanFrom, goal, options, transcript, checkpoints, cancellation);
        return Conclude(division?.Design ?? design, outcome, goal, transcript);

        Plan PlanFrom(RestartPoint start)
        {
            var plan = Planner.Cut(start.ApplyTo(division!.Design), division.Assignment, options.Lookahead);
            return options.NeedsAllState || checkpoints.IsPeriodic ? plan : Retiming.WithoutIdleChains(plan);
        }
    }

    /// <summary>Runs a design that has been cut already, from its start and with no checkpoints.</summary>
    public RunResult Run(Netlist design, Plan plan, RunOptions options, CancellationToken cancellation = default)
    {
        var goal = RunGoal.Of(options, design.Timebase);
        var transcript = new Transcript(design, options);
        var checkpoints = new Checkpointer(design, design, options, mayRollBack: false);
        return Conclude(design, Execute(design, _ => plan, goal, options, transcript, checkpoints, cancellation), goal, transcript);
    }

    /// <summary>Runs beside the uncut interpreter, and compares every token, register, memory write and effect in every step.</summary>
    public VerifyResult Verify(Netlist netlist, RunOptions options, CancellationToken cancellation = default)
    {
        options = options with { Offloads = [.. options.Offloads.Select(offload => offload with { SamplesInputs = true })] };
        var goal = RunGoal.Of(options with { HashState = true }, netlist.Timebase);
        var checkpoints = new Checkpointer(netlist, netlist, options, mayRollBack: RecoveringHost(options) is not null);
        var division = CutChoice.Divide(netlist, options, engines, cancellation);
        var first = checkpoints.Latest;
        var probes = ProbesFrom(first);
        using var comparison = new Comparison(probes, first, new Transcript(netlist, options));
        var outcome = Execute(probes.Reference, PlanFrom, goal, options, comparison, checkpoints, cancellation);
        comparison.Conclude(outcome);
        return new VerifyResult(Conclude(probes.Reference, outcome, goal, comparison), comparison.Mismatch);

        Probes ProbesFrom(RestartPoint start) => new(
            netlist,
            division.InOriginalTerms(Planner.Cut(start.ApplyTo(division.Design), division.Assignment, options.Lookahead)),
            [.. options.Offloads.Select(offload => offload.Partition)]);

        Plan PlanFrom(RestartPoint start) => (start == first ? probes : ProbesFrom(start)).Plan;
    }

    private static RunResult Conclude(Netlist design, Outcome outcome, RunGoal goal, IEventSink sink) =>
        outcome.Stall is { } stall && sink.Ending is null
            ? throw new InfrastructureException(stall.ToDiagnostic(design))
            : outcome.ToResult(sink.Ending, goal, design.Timebase);

    private IRecoveringHost? RecoveringHost(RunOptions options) =>
        options.Nodes > 0 && options.HasStateAccess ? host as IRecoveringHost : null;

    private Outcome Execute(
        Netlist design,
        Func<RestartPoint, Plan> planFrom,
        RunGoal goal,
        RunOptions options,
        IEventSink sink,
        Checkpointer checkpoints,
        CancellationToken cancellation)
    {
        var run = new RecoveringRun(checkpoints, RecoveringHost(options), design.Timebase, options.Reporter);
        return run.Execute(goal, sink, options.NeedsHost ? Cut : Uncut, cancellation);

        Outcome Cut(RestartPoint start, RunGoal rest, IEventSink events) =>
            CutRun.Execute(planFrom(start), host ?? new ThreadHost(engines), rest, options, events, checkpoints, cancellation);

        Outcome Uncut(RestartPoint start, RunGoal rest, IEventSink events)
        {
            using var engine = engines.Create(start.ApplyTo(design), options.Engine, cancellation);
            return UncutRun.Execute(design, engine, rest, events, checkpoints, cancellation);
        }
    }
}
