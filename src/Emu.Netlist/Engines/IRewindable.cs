using Emu.Netlists.State;

namespace Emu.Netlists.Engines;

/// <summary>An engine that can go back to an earlier step. No events may be waiting in any of these calls.</summary>
internal interface IRewindable : IEngine
{
    /// <summary>Copies the present state, into an old bookmark of its own if it is given one that fits.</summary>
    Bookmark Mark(Bookmark? spare);

    /// <summary>Restores a row of a memory that bookmarks do not hold. <see cref="Return"/> must follow.</summary>
    void PutBack(int memory, long address, ReadOnlySpan<ulong> row);

    /// <summary>The caller has put back every row that was written since. Inputs must be set again.</summary>
    void Return(Bookmark mark);
}

/// <summary>An engine's registers and small memories at one step, in a form that only it knows.</summary>
internal abstract class Bookmark
{
    /// <summary>A register file is written in most steps, and costs less to copy than to log.</summary>
    private const long MostMemoryWords = 256;

    public long Step { get; set; }

    public abstract long Bytes { get; }

    public static bool Holds(Memory memory) => memory.Depth <= MostMemoryWords / Bits.WordCount(memory.Width);
}
