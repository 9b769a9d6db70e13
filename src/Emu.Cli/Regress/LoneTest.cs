using Emu.Farm;
using Emu.Farm.Results;
using Emu.Farm.Suites;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime.Waves;

namespace Emu.Cli.Regress;

/// <summary><c>--one</c>: a suite of one test in a scratch folder, so that it is judged exactly as it was among the others.</summary>
internal static class LoneTest
{
    /// <summary>Any seed will do, also one that the suite does not list.</summary>
    public static Trial Find(ImmutableArray<Test> tests, Setting one)
    {
        int dot = one.Value.LastIndexOf('.');
        if (dot < 0 || Setting.ParseNumber(one.Value[(dot + 1)..]) is not (<= long.MaxValue and { } seed))
        {
            throw one.Refuse("a test's name and its seed, as in smoke.17");
        }

        string name = one.Value[..dot];
        var test = tests.FirstOrDefault(test => PlainText.FileName(test.Name) == name)
            ?? tests.FirstOrDefault(test => test.Name == name);
        return new Trial(
            test ?? throw one.Refuse($"a test of the suite; the nearest is '{Spelling.Nearest(name, tests.Select(test => test.Name))}'"),
            (long)seed);
    }

    public static ExitStatus Run(Trial trial, WaveOptions? waves, Resources resources, Session session)
    {
        using var scratch = new TemporaryFolder("test");
        using var folder = new ResultFolder(scratch.Path, session.WorkingDirectory);
        using var store = new ResultStore(folder, isFresh: true);
        using var regression = new Regression([trial], folder, store, resources, session.Cancellation);
        try
        {
            regression.Run(_ => { }, _ => { });
        }
        finally
        {
            Copy(folder[trial.Stem + ResultFolder.LogExtension], session.Output);
            Copy(folder[trial.Stem + ResultFolder.ErrorExtension], session.Screen.Error);
        }

        var result = store.All().Single();
        session.Screen.Tell($"{PlainText.OneLine(result.Id)}: {Describe(result)}");
        if (waves?.FromCycle >= result.Cycles)
        {
            session.Screen.Report(WaveDiagnostics.WindowNotReached(waves.File, waves.FromCycle));
        }
        else if (waves is not null)
        {
            regression.RecordWaves(trial, waves with { ToCycle = Math.Min(waves.ToCycle ?? long.MaxValue, result.Cycles) });
        }

        return RegressCommand.StatusOf(Tally.Of([result]));
    }

    private static string Describe(TestResult result) => result.Verdict switch
    {
        Verdict.Passed => $"passed in {Quantity.Count(result.Cycles, "cycle")}",
        Verdict.ExpectedFailure => $"failed as expected: {result.Message}",
        Verdict.Failed => $"failed: {result.Message}",
        _ => result.Message,
    };

    private static void Copy(string path, Stream destination)
    {
        if (File.Exists(path))
        {
            using var file = File.OpenRead(path);
            file.CopyTo(destination);
        }
    }
}
