using Emu.Farm.Results;
using Emu.Farm.Suites;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Waves;

namespace Emu.Farm.Running;

/// <summary>Adds waves to the failures in a store. They are a convenience, so a mishap is only a warning.</summary>
internal sealed class FailureWaves(
    IReadOnlyList<Trial> trials, ResultFolder folder, ResultStore store, Replayer replayer, Resources resources, CancellationTokenSource stopping)
{
    /// <summary>A broken design fails every test, and nobody opens a thousand waveforms.</summary>
    private const int MostWaves = 100;

    private readonly Dictionary<string, Test> tests = trials.Select(trial => trial.Test).Distinct().ToDictionary(test => test.Name);
    private readonly SparingReporter reporter = new(resources.Reporter);
    private readonly Lock gate = new();

    /// <summary>Records the last cycles of failures. If there are too many, each cause gets its turn.</summary>
    public void Record()
    {
        var failures = store.ByCause()
            .Select(entry => entry.Result)
            .Where(result => result is { Verdict: Verdict.Failed, Cycles: > 0 } && tests[result.Name].WaveCycles > 0);
        var chosen = RankedInCause(failures)
            .OrderBy(entry => entry.Rank)
            .Take(MostWaves)
            .Select(entry => entry.Result)
            .Where(result => !result.HasWaves)
            .ToList();
        using var working = chosen.Count > 0 ? resources.Reporter.Working("recording the waves of failures") : null;
        Workforce.ForEach(chosen, resources.Cores, Record, stopping);
    }

    /// <summary>Numbers results that come with those of one cause together.</summary>
    private static IEnumerable<(TestResult Result, int Rank)> RankedInCause(IEnumerable<TestResult> results)
    {
        string? cause = null;
        int rank = 0;
        foreach (var result in results)
        {
            rank = result.Cause == cause ? rank + 1 : 0;
            cause = result.Cause;
            yield return (result, rank);
        }
    }

    private void Record(TestResult result)
    {
        var test = tests[result.Name];
        var waves = new WaveOptions(folder[result.Stem + ResultFolder.WaveExtension])
        {
            Scopes = test.WaveScopes,
            FromCycle = Math.Max(0, result.Cycles - test.WaveCycles),
            ToCycle = result.Cycles,
        };
        try
        {
            replayer.Record(new Trial(test, result.Seed), waves, stopping.Token);
        }
        catch (Exception cause) when (Dispatcher.IsMishap(cause) && !stopping.IsCancellationRequested)
        {
            string reason = cause is DiagnosticException known ? known.Diagnostics[0].Message : cause.Message;
            reporter.Report(FarmDiagnostics.NoWaves(result.Id, reason));
            return;
        }

        lock (gate)
        {
            store.Put(result with { HasWaves = true });
        }
    }
}
