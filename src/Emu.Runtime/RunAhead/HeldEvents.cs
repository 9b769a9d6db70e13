using System.Runtime.InteropServices;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;

namespace Emu.Runtime.RunAhead;

/// <summary>The events of steps that may yet be taken back. Nobody sees one until its step is final.</summary>
internal sealed class HeldEvents(EventLayout layout)
{
    private const int MostWords = 1 << 18;

    private readonly List<ulong> words = [];

    public bool IsFull => words.Count > MostWords;

    public void Add(ReadOnlySpan<ulong> firing) => words.AddRange(firing);

    public void DropFrom(long step) => CollectionsMarshal.SetCount(words, WordsBefore(step, int.MaxValue).Words);

    /// <summary>Passes on the events of final steps, as far as they fit, and returns the steps that are now complete.</summary>
    public long Release(long finalSteps, EventQueue queue)
    {
        var (count, steps) = WordsBefore(finalSteps, queue.Room);
        queue.TryWrite(CollectionsMarshal.AsSpan(words)[..count], steps);
        words.RemoveRange(0, count);
        return steps;
    }

    /// <summary>The most whole steps before a given one whose events fit in some room.</summary>
    private (int Words, long Steps) WordsBefore(long step, int room)
    {
        var whole = (Words: 0, Steps: -1L);
        int end = 0;
        for (; end < words.Count && (long)words[end] < step; end += layout.LengthOf((int)words[end + 1]))
        {
            whole = (long)words[end] == whole.Steps ? whole : (end, (long)words[end]);
            if (end + layout.LengthOf((int)words[end + 1]) > room)
            {
                return whole;
            }
        }

        return (end, step);
    }
}
