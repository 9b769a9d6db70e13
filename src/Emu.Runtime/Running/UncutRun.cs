using System.Diagnostics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Running;

/// <summary>Runs a whole design on one engine, on the calling thread.</summary>
internal static class UncutRun
{
    private static readonly TimeSpan FlushPeriod = TimeSpan.FromMilliseconds(20);

    public static Outcome Execute(Netlist netlist, IEngine engine, RunGoal goal, IEventSink sink, Checkpointer checkpoints, CancellationToken cancellation)
    {
        var layout = new EventLayout(netlist);
        var batch = new BatchSize();
        var source = new WholeState(netlist, engine);
        checkpoints.Begin(source);
        var startedAt = DateTime.UtcNow;
        long started = Stopwatch.GetTimestamp();
        long flushed = started;
        while (engine.Step < goal.Steps && sink.Ending is null && !cancellation.IsCancellationRequested)
        {
            long now = Stopwatch.GetTimestamp();
            batch.Adapt(engine.Advance(Math.Min(batch.Steps, checkpoints.Bound - engine.Step)), now);
            sink.AcceptAll(engine.Events, layout);
            engine.ClearEvents();
            if (engine.Step == checkpoints.Bound || Stopwatch.GetElapsedTime(flushed) >= FlushPeriod)
            {
                sink.Reach(engine.Step);
                if (sink.Ending is null)
                {
                    checkpoints.Reach(source, engine.Step);
                }

                flushed = Stopwatch.GetTimestamp();
            }
        }

        sink.Reach(engine.Step);
        var duration = Stopwatch.GetElapsedTime(started);
        if (sink.Ending is null && engine.Step == goal.Steps)
        {
            checkpoints.Finish(source);
        }

        StateDigest? digest = goal.WantsDigest && engine.Step == goal.Steps ? StateDigest.Of(netlist, engine) : null;
        var whole = new PartitionReport(netlist.Scopes[0].Name, PartitionReport.LocalNode, engine.Name);
        return new Outcome(engine.Step, startedAt, duration, [whole], digest);
    }

    /// <summary>The loop never takes the engine past the checkpointer's bound, so it needs no leash, and is read where it stands.</summary>
    private sealed class WholeState(Netlist netlist, IEngine engine) : IStateSource
    {
        public void Permit(Leash leash)
        {
        }

        public Lazy<SavedState> Collect() => new(new StateReader(netlist).Read(engine));
    }
}
