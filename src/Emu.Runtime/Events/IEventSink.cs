namespace Emu.Runtime.Events;

/// <summary>Why a run ends before its limit, and in which step.</summary>
internal sealed record Ending(RunStatus Status, long Step, DesignMessage? Failure = null);

/// <summary>Takes the events of a run in the order of the uncut design, and decides when the run is over.</summary>
internal interface IEventSink
{
    /// <summary>Set once no event of a later step is wanted.</summary>
    Ending? Ending { get; }

    void Accept(long step, int effect, ReadOnlySpan<ulong> arguments);

    /// <summary>All events of this many steps have been given. What is buffered goes out.</summary>
    void Reach(long steps);
}
