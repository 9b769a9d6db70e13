namespace Emu.Runtime.Partitions;

/// <summary>
/// Finds the number of threads that runs fastest, by trying. A hand-over between cores costs more than a small
/// partition's step, and far more when other programs want the cores; no estimate knows that.
/// It keeps one number for a while, then gives another a short trial. The stays lengthen as trials fail.
/// </summary>
internal sealed class ThreadTuner(int mostThreads)
{
    private static readonly TimeSpan Trial = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan FirstStay = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan LongestStay = TimeSpan.FromSeconds(1);

    private readonly int most = mostThreads;
    private int best = mostThreads;
    private double bestRate;
    private TimeSpan stay = FirstStay;
    private bool triesMore;

    /// <summary>How many threads to use next.</summary>
    public int Threads { get; private set; } = mostThreads;

    /// <summary>For how long.</summary>
    public TimeSpan Duration => most == 1 ? Timeout.InfiniteTimeSpan : Threads == best ? stay : Trial;

    /// <summary>Takes the rate that <see cref="Threads"/> reached, and moves on.</summary>
    public void Measured(double rate)
    {
        if (Threads == best)
        {
            bestRate = rate;
            triesMore = best == 1 || (best < most && !triesMore);
            Threads = triesMore ? Math.Min(2 * best, most) : (best + 1) / 2;
        }
        else if (rate > bestRate)
        {
            best = Threads;
            stay = FirstStay;
        }
        else
        {
            Threads = best;
            stay = 4 * stay < LongestStay ? 4 * stay : LongestStay;
        }
    }
}
