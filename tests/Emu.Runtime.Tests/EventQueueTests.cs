using Emu.Netlists.Building;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Tests.Lookahead;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests;

public sealed class EventQueueTests
{
    /// <summary>A step, an effect's number and its value.</summary>
    private static readonly ulong[] Event = [0, 0, 7];

    private readonly CountingBell reader = new();
    private readonly EventQueue queue;

    public EventQueueTests()
    {
        var builder = new NetlistBuilder();
        builder.Say("count ", builder.AddCounter("count"));
        queue = new EventQueue(builder.Build(), new Doorbell(), reader);
    }

    [Fact]
    public void A_reader_that_awaits_an_event_is_rung_for_the_first_and_not_for_mere_progress()
    {
        queue.CallAtNextEvent();
        queue.TryWrite([], steps: 1);
        Assert.Equal(0, reader.Rings);

        queue.TryWrite(Event, steps: 2);
        queue.TryWrite(Event, steps: 3);
        Assert.Equal(1, reader.Rings);
    }

    [Fact]
    public void A_reader_that_awaits_an_event_that_is_there_is_rung_at_once()
    {
        queue.TryWrite(Event, steps: 1);
        Assert.Equal(0, reader.Rings);

        queue.CallAtNextEvent();
        Assert.Equal(1, reader.Rings);
    }
}
