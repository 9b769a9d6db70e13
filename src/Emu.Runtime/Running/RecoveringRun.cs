using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Running;

/// <summary>Executes a run from its snapshot, if it has one, and again from its last checkpoint whenever its host recovers from a loss.</summary>
/// <param name="checkpoints">Knows where to begin.</param>
/// <param name="host">Null if a loss ends the run.</param>
/// <param name="timebase">The design's.</param>
/// <param name="reporter">Told of each rollback.</param>
internal sealed class RecoveringRun(Checkpointer checkpoints, IRecoveringHost? host, Timebase timebase, IReporter reporter)
{
    /// <summary>A loss that comes back this often before the run gets any further will always come back.</summary>
    private const int MostFutileRollbacks = 5;

    /// <summary>Executes the design from a point. The goal, the events and the outcome count steps from there.</summary>
    public delegate Outcome Execution(RestartPoint start, RunGoal goal, IEventSink sink);

    /// <summary>The goal, the events and the outcome count steps from the design's first.</summary>
    public Outcome Execute(RunGoal goal, IEventSink sink, Execution execute, CancellationToken cancellation)
    {
        long first = checkpoints.Latest.Step;
        var timeline = new Timeline(sink, first);
        int futile = 0;
        for (int rollbacks = 0; ; rollbacks++)
        {
            var start = checkpoints.Latest;
            long shown = timeline.Shown;
            timeline.First = start.Step;
            try
            {
                return Whole(execute(start, goal with { Steps = goal.Steps - start.Step }, timeline), start) with { Rollbacks = rollbacks };
            }
            catch (InfrastructureException loss) when (host is not null && !cancellation.IsCancellationRequested)
            {
                futile = timeline.Shown > shown ? 0 : futile + 1;
                if (futile > MostFutileRollbacks || !host.Recover(loss))
                {
                    throw;
                }

                reporter.Report(SnapshotDiagnostics.RolledBack(loss.Diagnostics[0].Message, checkpoints.Latest.Step / timebase.StepsPerCycle));
            }
        }

        Outcome Whole(Outcome last, RestartPoint start)
        {
            var startedAt = timeline.BeganAt < last.StartedAt ? timeline.BeganAt : last.StartedAt;
            return last with
            {
                FirstStep = first,
                Steps = start.Step + last.Steps,
                StartedAt = startedAt,
                Duration = last.StartedAt - startedAt + last.Duration,
                Stall = last.Stall?.After(start.Step),
                Snapshot = checkpoints.Final,
            };
        }
    }
}
