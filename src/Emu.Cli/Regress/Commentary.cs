using System.Diagnostics;
using Emu.Cli.Terminal;
using Emu.Farm;
using Emu.Farm.Reports;
using Emu.Farm.Results;

namespace Emu.Cli.Regress;

/// <summary>
/// What the user reads while a suite runs, and after it. A log gets a line now and then in the place of the live one.
/// </summary>
internal sealed class Commentary(Screen screen) : IDisposable
{
    private const int MostFailures = 20;
    private const int MostCauses = 5;

    private static readonly TimeSpan LogPeriod = TimeSpan.FromSeconds(10);

    private Progress? progress;
    private IDisposable? line;
    private long toldAt = Stopwatch.GetTimestamp();
    private int failures;

    public static void Conclude(Outcomes outcomes, TimeSpan time, Session session)
    {
        foreach (var (first, count) in outcomes.Store.ByCause().DistinctBy(entry => entry.Result.Cause).Take(MostCauses))
        {
            session.Print(
                $"{Quantity.Count(count, "test")}: {PlainText.OneLine(first.Cause)}\n  {PlainText.OneLine(outcomes.Reproduce(first))}");
        }

        if (outcomes.Tally.Compared > 0)
        {
            session.Print($"since the previous run: {outcomes.Tally.Changes()}");
        }

        session.Print(
            $"{outcomes.Tally}, in {Quantity.Time(time.TotalSeconds)}; see {Path.Combine(outcomes.Folder.Shown, Outcomes.PageFile)}");
    }

    public void Begin(Progress begun)
    {
        progress = begun;
        if (begun.Kept > 0)
        {
            screen.Tell($"carrying on from {begun}");
        }

        line = screen.Show(begun.ToString);
    }

    public void Add(TestResult result)
    {
        if (!result.IsGood && ++failures <= MostFailures)
        {
            screen.Tell($"{(result.Verdict == Verdict.Failed ? "FAIL" : "ERROR")} {PlainText.OneLine(result.Id)}: {result.Message}");
        }

        if (!screen.IsTerminal && Stopwatch.GetElapsedTime(toldAt) >= LogPeriod)
        {
            toldAt = Stopwatch.GetTimestamp();
            screen.Tell($"{progress}");
        }
    }

    public void Interrupt() => screen.Tell($"interrupted{(progress is null ? "" : $" at {progress}")}; the same command carries on");

    public void Dispose() => line?.Dispose();
}
