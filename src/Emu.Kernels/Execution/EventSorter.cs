using Emu.Netlists.Engines;

namespace Emu.Kernels.Execution;

/// <summary>A kernel fires the effects of a step in whatever order suits its schedule. This restores the netlist's order.</summary>
internal sealed class EventSorter(EventLayout layout, int effects)
{
    private readonly ulong[] scratch = new ulong[layout.MostWordsPerStep];
    private readonly long[] keys = new long[effects];

    public void Sort(Span<ulong> events)
    {
        while (!events.IsEmpty)
        {
            int count = 0;
            int end = 0;
            bool isSorted = true;
            for (; end < events.Length && events[end] == events[0]; count++)
            {
                int effect = (int)events[end + 1];
                keys[count] = ((long)effect << 32) | (uint)end;
                isSorted &= count == 0 || keys[count - 1] < keys[count];
                end += layout.LengthOf(effect);
            }

            if (!isSorted)
            {
                Reorder(events[..end], keys.AsSpan(0, count));
            }

            events = events[end..];
        }
    }

    private void Reorder(Span<ulong> step, Span<long> order)
    {
        order.Sort();
        step.CopyTo(scratch);
        foreach (long key in order)
        {
            int length = layout.LengthOf((int)(key >> 32));
            scratch.AsSpan((int)key, length).CopyTo(step);
            step = step[length..];
        }
    }
}
