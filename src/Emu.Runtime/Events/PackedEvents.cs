using Emu.Netlists.Engines;

namespace Emu.Runtime.Events;

internal static class PackedEvents
{
    /// <summary>Gives a sink the events of an engine, one by one.</summary>
    /// <param name="sink">What takes them.</param>
    /// <param name="events">As the layout packs them.</param>
    /// <param name="layout">That of the engine's netlist.</param>
    /// <param name="stepOffset">How far the design's count of steps is ahead of the engine's.</param>
    public static void AcceptAll(this IEventSink sink, ReadOnlySpan<ulong> events, EventLayout layout, long stepOffset = 0)
    {
        while (!events.IsEmpty)
        {
            int effect = (int)events[1];
            int length = layout.LengthOf(effect);
            sink.Accept((long)events[0] + stepOffset, effect, events[EventLayout.HeaderWords..length]);
            events = events[length..];
        }
    }
}
