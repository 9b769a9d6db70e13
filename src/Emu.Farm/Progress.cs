using Emu.Farm.Results;

namespace Emu.Farm;

/// <summary>How far a regression has got, in words. Any thread may call it.</summary>
/// <param name="done">The results that an earlier start left.</param>
/// <param name="waiting">How many trials are still to run.</param>
/// <param name="work">The sum of their forecasts.</param>
/// <param name="clock">Tells the time.</param>
internal sealed class Progress(Tally done, long waiting, double work, TimeProvider clock)
{
    private readonly Lock gate = new();
    private readonly long total = done.Tests + waiting;
    private long? firstResultAt;
    private double workAtFirst;
    private double workDone;

    public long Kept { get; } = done.Tests;

    public void Add(TestResult result, double forecast)
    {
        lock (gate)
        {
            done.Add(result);
            workDone += forecast;
            if (firstResultAt is null)
            {
                // The pace counts from here, since compiling says nothing about it.
                firstResultAt = clock.GetTimestamp();
                workAtFirst = workDone;
            }
        }
    }

    public override string ToString()
    {
        lock (gate)
        {
            return $"{done.Tests:N0} of {total:N0} tests: {done}{TimeLeft()}";
        }
    }

    private string TimeLeft()
    {
        if (firstResultAt is not long since || workDone == workAtFirst || done.Tests == total)
        {
            return "";
        }

        double seconds = clock.GetElapsedTime(since).TotalSeconds * Math.Max(0, work - workDone) / (workDone - workAtFirst);
        return seconds switch
        {
            < 90 => $"; about {Math.Ceiling(seconds):F0} s left",
            < 5400 => $"; about {seconds / 60:F0} min left",
            _ => $"; about {seconds / 3600:F1} h left",
        };
    }
}
