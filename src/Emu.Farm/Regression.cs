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

    private Replayer Replayer => new(workshop, engines, resources.Reporter);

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

    /// <inheritdoc cref="FailureWaves.Record()"/>
    public void RecordWaves() => new FailureWaves(trials, folder, store, Replayer, resources, stopping).Record();

    /// <summary>Records a whole trial that has run, or a window of it.</summary>
    public void RecordWaves(Trial trial, WaveOptions waves) => Replayer.Record(trial, waves, stopping.Token);

    public void Dispose() => stopping.Dispose();

    private static int PartitionsOf(RunOptions options) => Math.Max(options.Partitions, options.Cut.Length + 1);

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
