using System.Diagnostics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;

namespace Emu.Runtime.Running;

/// <summary>Runs a whole design on one engine, on the calling thread.</summary>
internal static class UncutRun
{
    private static readonly TimeSpan FlushPeriod = TimeSpan.FromMilliseconds(20);

    public static Outcome Execute(Netlist netlist, IEngine engine, RunGoal goal, IEventSink sink, CancellationToken cancellation)
    {
        var layout = new EventLayout(netlist);
        var batch = new BatchSize();
        var startedAt = DateTime.UtcNow;
        long started = Stopwatch.GetTimestamp();
        long flushed = started;
        while (engine.Step < goal.Steps && sink.Ending is null && !cancellation.IsCancellationRequested)
        {
            long now = Stopwatch.GetTimestamp();
            batch.Adapt(engine.Advance(Math.Min(batch.Steps, goal.Steps - engine.Step)), now);
            Deliver(engine.Events, layout, sink);
            engine.ClearEvents();
            if (Stopwatch.GetElapsedTime(flushed) >= FlushPeriod)
            {
                sink.Reach(engine.Step);
                flushed = Stopwatch.GetTimestamp();
            }
        }

        sink.Reach(engine.Step);
        var duration = Stopwatch.GetElapsedTime(started);
        StateDigest? digest = goal.WantsDigest && engine.Step == goal.Steps ? StateDigest.Of(netlist, engine) : null;
        var whole = new PartitionReport(netlist.Scopes[0].Name, PartitionReport.LocalNode, engine.Name);
        return new Outcome(engine.Step, startedAt, duration, [whole], digest);
    }

    private static void Deliver(ReadOnlySpan<ulong> events, EventLayout layout, IEventSink sink)
    {
        while (!events.IsEmpty)
        {
            int effect = (int)events[1];
            int length = layout.LengthOf(effect);
            sink.Accept((long)events[0], effect, events[EventLayout.HeaderWords..length]);
            events = events[length..];
        }
    }
}
