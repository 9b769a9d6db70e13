using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Runtime.RunAhead;

/// <summary>Enough to take an engine back: bookmarks now and then, and the old rows of the memories that are too large for those.</summary>
internal sealed class History(Netlist netlist, IRewindable engine)
{
    private const long LeastGap = 128;

    /// <summary>Bookmarks thin out as the engine gets further ahead, so going back repeats about this fraction of the way.</summary>
    private const long GapsInLead = 16;

    private const int MostBookmarks = 128;
    private const long MostBookmarkBytes = 64 << 20;
    private const int MostUndoWords = 1 << 20;

    private readonly List<(Bookmark Mark, long Logged)> marks = [];
    private readonly Stack<Bookmark> spare = [];

    /// <summary>Each entry is a row, its address, and its memory.</summary>
    private readonly List<ulong> undo = [];
    private long forgottenWords;

    public bool IsFull => undo.Count > MostUndoWords;

    /// <summary>The earliest step to which it can return.</summary>
    public long Oldest => marks[0].Mark.Step;

    /// <summary>Makes a bookmark if one is due, and returns the step at which to call again.</summary>
    public long Keep(long finalSteps)
    {
        long gap = Math.Max(LeastGap, (engine.Step - finalSteps) / GapsInLead);
        if (marks.Count > 0 && engine.Step < marks[^1].Mark.Step + gap)
        {
            return marks[^1].Mark.Step + gap;
        }

        if (marks.Count < 2 || (marks.Count < MostBookmarks && (marks.Count + 1) * marks[0].Mark.Bytes <= MostBookmarkBytes))
        {
            marks.Add((engine.Mark(spare.TryPop(out var old) ? old : null), forgottenWords + undo.Count));
        }

        return engine.Step + gap;
    }

    /// <summary>Takes the old row and the address of a write.</summary>
    public void Log(int memory, ReadOnlySpan<ulong> rowAndAddress)
    {
        int words = Bits.WordCount(netlist.Memories[memory].Width);
        var upperAddress = rowAndAddress[(words + 1)..];
        if (rowAndAddress[words] < (ulong)netlist.Memories[memory].Depth && (upperAddress.IsEmpty || !upperAddress.ContainsAnyExcept(0UL)))
        {
            // For so few words, this is several times as fast as AddRange.
            foreach (ulong word in rowAndAddress[..(words + 1)])
            {
                undo.Add(word);
            }

            undo.Add((ulong)memory);
        }
    }

    /// <summary>Takes the engine to the latest bookmark that is not past a step.</summary>
    public void Return(long step)
    {
        while (marks[^1].Mark.Step > step)
        {
            spare.Push(marks[^1].Mark);
            marks.RemoveAt(marks.Count - 1);
        }

        var entries = CollectionsMarshal.AsSpan(undo);
        while (entries.Length > marks[^1].Logged - forgottenWords)
        {
            int memory = (int)entries[^1];
            int start = entries.Length - 2 - Bits.WordCount(netlist.Memories[memory].Width);
            engine.PutBack(memory, (long)entries[^2], entries[start..^2]);
            entries = entries[..start];
        }

        CollectionsMarshal.SetCount(undo, entries.Length);
        engine.Return(marks[^1].Mark);
    }

    /// <summary>Lets go of what only serves to return to before a step.</summary>
    public void Forget(long step)
    {
        int stale = 0;
        while (stale + 1 < marks.Count && marks[stale + 1].Mark.Step <= step)
        {
            spare.Push(marks[stale++].Mark);
        }

        marks.RemoveRange(0, stale);
        undo.RemoveRange(0, (int)(marks[0].Logged - forgottenWords));
        forgottenWords = marks[0].Logged;
    }
}
