namespace Emu.Runtime.RunAhead;

/// <summary>How far a partition dares to go, learnt from how its guesses have fared. It decides speed, and never a result.</summary>
/// <param name="inputs">The number of its input ports.</param>
/// <param name="firstWindow">What it dares at first.</param>
internal sealed class Temper(int inputs, long firstWindow = 64)
{
    public const long MostWindow = 1 << 20;

    /// <summary>A pulse: it rises and falls.</summary>
    private const int FewestChanges = 2;
    private const int MostChanges = 1024;
    private const long LeastTail = 16;
    private const long MostTail = 4096;

    private readonly long[] windows = [.. Enumerable.Repeat(firstWindow, inputs)];
    private readonly long[] lastRevisions = new long[inputs];
    private long lastToldChange;
    private bool wasCutShort;
    private bool wasInterrupted = true;

    /// <summary>How many changes of its outputs it gathers for one report. Those after an unanswered one are often wrong.</summary>
    public int Changes { get; private set; } = FewestChanges;

    /// <summary>How many steps it waits for another change before it reports.</summary>
    public long Tail { get; private set; } = LeastTail;

    /// <summary>How many tokens of an input it may guess. With one, that link is in lockstep.</summary>
    public long WindowOf(int input) => windows[input];

    /// <summary>It had used up an input's window, and the guesses held.</summary>
    public void Widen(int input) => windows[input] = Math.Min(MostWindow, 2 * windows[input]);

    /// <summary>An input changed. Its window tends to twice the longer gaps between changes.</summary>
    public void Revise(int input, long token)
    {
        long gap = Math.Min(token - lastRevisions[input], windows[input]);
        windows[input] = Math.Clamp(Math.Max(2 * gap, 3 * windows[input] / 4), 1, MostWindow);
        lastRevisions[input] = token;
        Changes = token < lastToldChange - 1 ? Math.Max(FewestChanges, Changes / 2) : Changes;
        (Tail, wasInterrupted) = (LeastTail, true);
    }

    /// <summary>It reported some changes. If no input has changed since it last did, one report could have served for both.</summary>
    public void Tell(int changes, long lastChange)
    {
        bool isCutShort = changes >= Changes;
        if (!wasInterrupted)
        {
            Changes = wasCutShort ? Math.Min(MostChanges, 2 * Changes) : Changes;
            Tail = wasCutShort ? Tail : Math.Min(MostTail, 2 * Tail);
        }

        (lastToldChange, wasCutShort, wasInterrupted) = (lastChange, isCutShort, false);
    }
}
