using Emu.Netlists.Engines;
using Emu.Planning;

namespace Emu.Runtime.Events;

/// <summary>
/// Puts the events of all partitions in the order of the uncut design. A step's events go out only when every
/// partition has taken that step, so one that ran ahead shows nothing past the stop.
/// </summary>
internal sealed class EventMerger(Plan plan, ImmutableArray<EventQueue> queues, IEventSink sink)
{
    private readonly PriorityQueue<int, (long Step, int Effect)> heads = new(queues.Length);

    /// <summary>The steps that all partitions have taken, and whose events have gone out.</summary>
    public long Steps { get; private set; }

    /// <summary>Delivers the events of the steps that are complete, up to a bound.</summary>
    public void Merge(long mostSteps = long.MaxValue)
    {
        long complete = mostSteps;
        foreach (var queue in queues)
        {
            complete = Math.Min(complete, queue.Steps);
        }

        for (int partition = 0; partition < queues.Length; partition++)
        {
            Offer(partition, complete);
        }

        bool makesRoom = heads.Count > 0;
        while (heads.TryDequeue(out int partition, out var head))
        {
            queues[partition].TryPeek(out var oldest);
            sink.Accept(head.Step, head.Effect, oldest[EventLayout.HeaderWords..]);
            queues[partition].Dequeue();
            Offer(partition, complete);
        }

        if (makesRoom)
        {
            foreach (var queue in queues)
            {
                queue.CallWriter();
            }
        }

        Steps = complete;
        sink.Reach(complete);
    }

    private void Offer(int partition, long complete)
    {
        if (queues[partition].TryPeek(out var oldest) && (long)oldest[0] < complete)
        {
            heads.Enqueue(partition, ((long)oldest[0], plan.Partitions[partition].Effects[(int)oldest[1]]));
        }
    }
}
