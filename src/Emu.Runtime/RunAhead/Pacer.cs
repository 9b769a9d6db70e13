namespace Emu.Runtime.RunAhead;

/// <summary>Says when a sprint should end. One partition of a job has one.</summary>
internal interface IPacer
{
    /// <summary>A sprint, or a stretch of lockstep, begins.</summary>
    void Begin(bool isSprint, long step, TimeSpan now);

    /// <summary>The run is being held back from outside, which says nothing of either's speed.</summary>
    void Excuse(long step, TimeSpan now);

    /// <summary>If the sprint should end, the steps of lockstep to take before the next.</summary>
    long? Review(long finalSteps, TimeSpan now);
}

/// <summary>
/// Finds out whether sprints or lockstep are faster, by trying. The faster gets ever longer stays, and the other a short trial
/// between them, so a design whose links never rest loses little.
/// </summary>
/// <param name="lookahead">The most steps that lockstep takes for one exchange.</param>
internal sealed class Pacer(int lookahead) : IPacer
{
    private const double LeastGain = 1.1;
    private const int ExchangesInTrial = 8;

    /// <summary>A sprint's first exchanges run cold code, and do not count.</summary>
    private const int ColdExchanges = 2;

    /// <summary>Stays are counted in trials.</summary>
    private const int FirstRest = 20;
    private const int FirstSprint = 2;
    private const int LongestStay = 400;

    private static readonly TimeSpan ShortestTrial = TimeSpan.FromMilliseconds(10);

    private (long Step, TimeSpan At) since;
    private double lockstepRate = 1;
    private int rest = FirstRest;
    private int sprint = FirstSprint;
    private int wins;
    private long exchanges;
    private long lastFinal;
    private bool isSprinting;

    private TimeSpan Trial => TimeSpan.FromSeconds(Math.Max(ShortestTrial.TotalSeconds, ExchangesInTrial * lookahead / lockstepRate));

    public void Begin(bool isSprint, long step, TimeSpan now)
    {
        Excuse(step, now);
        (isSprinting, wins, exchanges, lastFinal) = (isSprint, 0, 0, step);
    }

    public void Excuse(long step, TimeSpan now)
    {
        if (!isSprinting && step > since.Step && now > since.At)
        {
            lockstepRate = RateUntil(step, now);
        }

        since = (step, now);
    }

    public long? Review(long finalSteps, TimeSpan now)
    {
        if (finalSteps > lastFinal)
        {
            lastFinal = finalSteps;
            exchanges++;
            since = exchanges == ColdExchanges ? (finalSteps, now) : since;
        }

        // By time alone, one pause of the process could lose the trial for sprints that are hundreds of times faster.
        if (now - since.At < Trial || exchanges < ColdExchanges + ExchangesInTrial)
        {
            return null;
        }

        bool isFaster = RateUntil(finalSteps, now) > LeastGain * lockstepRate;
        since = (finalSteps, now);
        if (!isFaster)
        {
            // After many wins, one bad moment is more likely the machine's fault than the design's.
            int trials = wins > FirstSprint ? 1 : rest;
            (rest, sprint) = (wins > FirstSprint ? FirstRest : Math.Min(4 * rest, LongestStay), FirstSprint);
            return StepsIn(trials);
        }

        if (++wins < sprint)
        {
            return null;
        }

        sprint = Math.Min(8 * sprint, LongestStay);
        return StepsIn(0.5);
    }

    private double RateUntil(long step, TimeSpan now) => (step - since.Step) / (now - since.At).TotalSeconds;

    private long StepsIn(double trials) => 1 + (long)(trials * Trial.TotalSeconds * lockstepRate);
}

/// <summary>Under jitter, sprints begin and end at random, so that a test meets every moment.</summary>
internal sealed class RandomPacer(Random random) : IPacer
{
    private long end;

    public void Begin(bool isSprint, long step, TimeSpan now) => end = step + random.Next(1 << random.Next(12));

    public void Excuse(long step, TimeSpan now)
    {
    }

    public long? Review(long finalSteps, TimeSpan now) => finalSteps >= end ? random.Next(1, 16) : null;
}
