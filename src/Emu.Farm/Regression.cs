using Emu.Farm.Results;
using Emu.Farm.Running;
using Emu.Farm.Suites;
using Emu.Kernels;
using Emu.Kernels.Lanes;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Waves;

namespace Emu.Farm;

/// <summary>Where and how widely trials run. It changes no result.</summary>
internal sealed record Resources(ContentCache Cache, IReporter Reporter)
{
    /// <summary>The cores to use on this machine.</summary>
    public int Cores { get; init; } = Environment.ProcessorCount;

    public LaneChoice Lanes { get; init; } = LaneChoice.Auto;

    /// <summary>With a cluster: how many runs it gets at once, and what connects each worker to it.</summary>
    public (int Runs, Func<IRunner> Connect)? Cluster { get; init; }
}

/// <summary>
/// Brings a store to where it has one result for each trial. It can be killed at any point, and does only what is left.
/// </summary>
internal sealed class Regression : IDisposable
{
    /// <summary>A broken design fails every test, and nobody opens a thousand waveforms.</summary>
    public const int MostWaves = 100;

    private readonly IReadOnlyList<Trial> trials;
    private readonly ResultFolder folder;
    private readonly ResultStore store;
    private readonly Resources resources;
    private readonly CancellationTokenSource stopping;
    private readonly EngineFactory engines;
    private readonly Workshop workshop;
    private readonly Lock gate = new();

    public Regression(IReadOnlyList<Trial> trials, ResultFolder folder, ResultStore store, Resources resources, CancellationToken cancellation)
    {
        this.trials = trials;
        this.folder = folder;
        this.store = store;
        this.resources = resources;
        stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        engines = new EngineFactory(resources.Cache, resources.Reporter);
        workshop = new Workshop(resources.Cache, engines, resources.Reporter, stopping.Token);
    }

    /// <summary>Runs the trials that lack a result.</summary>
    /// <param name="begun">Called before the first of them.</param>
    /// <param name="ended">Called for each once it is stored, on one thread at a time.</param>
    /// <exception cref="RefusalException">A design or a common start is wrong.</exception>
    public void Run(Action<Progress> begun, Action<TestResult> ended)
    {
        var designs = trials.Select(trial => trial.Test).DistinctBy(test => (test.DesignKey, test.Start?.Key)).ToList();
        Workforce.ForEach(designs, resources.Cores, workshop.Warm, stopping);
        var wanted = trials.Select(trial => (trial.Test.Name, trial.Seed)).ToHashSet();
        store.Select((name, seed) => wanted.Contains((name, seed)));
        var waiting = DropStaleResults();
        var forecast = new Forecast(store.EarlierTimes());
        var progress = new Progress(Tally.Of(store.All()), waiting.Count, waiting.Sum(forecast.SecondsOf), TimeProvider.System);
        begun(progress);
        if (resources.Cluster is var (runs, connect))
        {
            RunWhole(waiting, runs, connect);
            return;
        }

        // Partitions wait for each other, so each needs a core. Designs cut alike therefore run together, before the uncut ones.
        foreach (var alike in waiting.GroupBy(trial => PartitionsOf(trial.Test.Setup.Options)).OrderByDescending(alike => alike.Key))
        {
            if (alike.Key > 1)
            {
                RunWhole([.. alike], Math.Max(1, resources.Cores / alike.Key), () => new LocalRunner(new Emulator(engines)));
                continue;
            }

            var (dispatcher, kits) = (Dispatch(alike), new Shelf<LaneKit>());
            Workforce.Run(resources.Cores, () => new LaneWorker(dispatcher, kits, engines, resources.Lanes).Work(), stopping);
        }

        Dispatcher Dispatch(IEnumerable<Trial> some) =>
            new(new Backlog(some, forecast.SecondsOf), workshop, folder, Record, stopping.Token);

        void RunWhole(List<Trial> some, int workers, Func<IRunner> makeRunner)
        {
            var (dispatcher, kits) = (Dispatch(some), new Shelf<RunKit>());
            Workforce.Run(Math.Min(workers, some.Count), Work, stopping);

            void Work()
            {
                using var runner = makeRunner();
                new RunWorker(dispatcher, kits, engines, runner, store.RunId).Work();
            }
        }

        void Record(Trial trial, TestResult result)
        {
            store.Put(result);
            progress.Add(result, forecast.SecondsOf(trial));
            ended(result);
        }
    }

    /// <summary>Records the last cycles of failures. If there are too many, each cause gets its turn.</summary>
    public void RecordWaves()
    {
        var tests = TestsByName();
        var chosen = store.ByCause()
            .Select(entry => entry.Result)
            .Where(result => result is { Verdict: Verdict.Failed, Cycles: > 0 } && tests[result.Name].WaveCycles > 0)
            .Select(RankInCause())
            .OrderBy(entry => entry.Rank)
            .Take(MostWaves)
            .Select(entry => entry.Result)
            .Where(result => !result.HasWaves)
            .ToList();
        using var working = chosen.Count > 0 ? resources.Reporter.Working("recording the waves of failures") : null;
        var reporter = new SparingReporter(resources.Reporter);
        Workforce.ForEach(
            chosen, resources.Cores, result => RecordWaves(new Trial(tests[result.Name], result.Seed), result, reporter), stopping);
    }

    /// <summary>Records a whole trial that has run, or a window of it.</summary>
    public void RecordWaves(Trial trial, WaveOptions waves) =>
        new Replayer(workshop, engines, resources.Reporter).Record(trial, waves, stopping.Token);

    public void Dispose() => stopping.Dispose();

    private static int PartitionsOf(RunOptions options) => Math.Max(options.Partitions, options.Cut.Length + 1);

    /// <summary>Numbers results that come with those of one cause together.</summary>
    private static Func<TestResult, (TestResult Result, int Rank)> RankInCause()
    {
        (string? Cause, int Rank) last = default;
        return result =>
        {
            last = (result.Cause, result.Cause == last.Cause ? last.Rank + 1 : 0);
            return (result, last.Rank);
        };
    }

    private Dictionary<string, Test> TestsByName() => trials.Select(trial => trial.Test).Distinct().ToDictionary(test => test.Name);

    private void RecordWaves(Trial trial, TestResult result, SparingReporter reporter)
    {
        try
        {
            RecordWaves(trial, new WaveOptions(folder[result.Stem + ResultFolder.WaveExtension])
            {
                Scopes = trial.Test.WaveScopes,
                FromCycle = Math.Max(0, result.Cycles - trial.Test.WaveCycles),
                ToCycle = result.Cycles,
            });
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

    /// <summary>A result stays if nothing that went into it has changed. Returns the trials that are left with none.</summary>
    private List<Trial> DropStaleResults()
    {
        var stored = store.All().ToDictionary(result => (result.Name, result.Seed), result => result.Key);
        var current = new HashSet<(string, long)>();
        var known = trials.Where(trial => stored.ContainsKey((trial.Test.Name, trial.Seed))).ToList();
        using var working = known.Count > 0 ? resources.Reporter.Working("checking the results so far") : null;
        Workforce.ForEach(known, resources.Cores, Check, stopping);
        foreach (var (name, seed) in stored.Keys.Where(id => !current.Contains(id)))
        {
            store.Remove(name, seed);
        }

        return [.. trials.Where(trial => !current.Contains((trial.Test.Name, trial.Seed)))];

        void Check(Trial trial)
        {
            if (KeyOf(trial) == stored[(trial.Test.Name, trial.Seed)])
            {
                lock (gate)
                {
                    current.Add((trial.Test.Name, trial.Seed));
                }
            }
        }
    }

    private string? KeyOf(Trial trial)
    {
        try
        {
            return workshop.Prepare(trial).Key;
        }
        catch (Exception cause) when (Dispatcher.IsMishap(cause))
        {
            return null;
        }
    }
}
