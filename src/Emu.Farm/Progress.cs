using System.Diagnostics;
using Emu.Farm.Results;

namespace Emu.Farm;

/// <summary>How far a regression has got, in words. Any thread may call it.</summary>
/// <param name="done">The results that an earlier start left.</param>
/// <param name="waiting">How many trials are still to run.</param>
/// <param name="work">The sum of their forecasts.</param>
internal sealed class Progress(Tally done, long waiting, double work)
{
    private readonly Lock gate = new();
    private readonly long total = done.Tests + waiting;
    private long firstResultAt;
    private double workAtFirst;
    private double workDone;

    public long Kept { get; } = done.Tests;

    public void Add(TestResult result, double forecast)
    {
        lock (gate)
        {
            done.Add(result);
            workDone += forecast;
            if (firstResultAt == 0)
            {
                // The pace counts from here, since compiling says nothing about it.
                (firstResultAt, workAtFirst) = (Stopwatch.GetTimestamp(), workDone);
            }
        }
    }

    public override string ToString()
    {
        lock (gate)
        {
            double seconds = Stopwatch.GetElapsedTime(firstResultAt).TotalSeconds * (work - workDone) / (workDone - workAtFirst);
            string left = seconds switch
            {
                _ when workDone == workAtFirst || done.Tests == total => "",
                < 90 => $"; about {Math.Ceiling(seconds):F0} s left",
                < 5400 => $"; about {seconds / 60:F0} min left",
                _ => $"; about {seconds / 3600:F1} h left",
            };
            return $"{done.Tests:N0} of {total:N0} tests: {done}{left}";
        }
    }
}
