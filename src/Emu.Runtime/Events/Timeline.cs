namespace Emu.Runtime.Events;

/// <summary>
/// Joins the executions of one run into one sequence of events. Engines count from their own first step, and after a
/// rollback they repeat steps that have been shown. The repeats are the same events, so they are dropped.
/// </summary>
/// <param name="sink">Gets each event once, with the design's step.</param>
/// <param name="first">The design's step at which the first execution begins.</param>
internal sealed class Timeline(IEventSink sink, long first) : IEventSink
{
    /// <summary>The design's step at which the present execution began.</summary>
    public long First { get; set; } = first;

    /// <summary>The steps whose events have all gone out.</summary>
    public long Shown { get; private set; } = first;

    /// <summary>When an execution was first heard from, in UTC.</summary>
    public DateTime BeganAt { get; private set; } = DateTime.MaxValue;

    public Ending? Ending => sink.Ending;

    public void Accept(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        if (First + step >= Shown)
        {
            sink.Accept(First + step, effect, arguments);
        }
    }

    public void Reach(long steps)
    {
        BeganAt = BeganAt == DateTime.MaxValue ? DateTime.UtcNow : BeganAt;
        Shown = Math.Max(Shown, First + steps);
        sink.Reach(Shown);
    }
}
