using Emu.Cli.Regress;
using Emu.Farm.Results;
using Emu.Farm.Running;
using Emu.Farm.Suites;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime;

namespace Emu.Farm.Tests;

public sealed class TimeLimitTests : IDisposable
{
    private readonly Yard yard = new();

    public void Dispose() => yard.Dispose();

    [Fact]
    public void The_limit_fails_a_test_only_in_a_try_that_kept_its_nodes()
    {
        var result = OverrunAfter(1, 0);

        Assert.Equal((Verdict.Failed, "the time limit", 1), (result.Verdict, result.Cause, result.Retries));
    }

    [Fact]
    public void A_test_that_loses_time_to_the_cluster_in_every_try_has_no_verdict()
    {
        var result = OverrunAfter(1, 2, 1);

        Assert.Equal(Verdict.Error, result.Verdict);
        Assert.Contains("EMU1316", result.Message);
    }

    /// <param name="rollbacks">For each try.</param>
    private TestResult OverrunAfter(params int[] rollbacks)
    {
        yard.WriteSuite("name: a, timeout: 1s");
        var (file, _) = RegressFlags.Read(["suite.yaml"], yard.Folder.Path);
        var suite = new Expansion(SuiteFile.Read(file), [], yard.Folder.Path, test => RegressFlags.ToSetup(test, SilentReporter.Instance));
        var resources = new Resources(ContentCache.ForUser(), SilentReporter.Instance) { Cluster = (1, () => new Overrunning(new(rollbacks))) };
        using var folder = new ResultFolder("out", yard.Folder.Path);
        using var store = new ResultStore(folder, isFresh: true);
        using var regression = new Regression([new Trial(suite.Tests().Single(), 1)], folder, store, resources, CancellationToken.None);
        regression.Run(_ => { }, _ => { });
        return store.All().Single();
    }

    private sealed class Overrunning(Queue<int> rollbacks) : IRunner
    {
        public bool HasNodes => true;

        public RunResult Run(Netlist design, RunOptions options, string ticket, CancellationToken cancellation) => new()
        {
            Status = RunStatus.Interrupted,
            Rollbacks = rollbacks.Dequeue(),
            Cycles = 10,
            FirstCycleAt = DateTime.UnixEpoch,
            Duration = TimeSpan.FromSeconds(1),
            Partitions = [],
        };

        public void Dispose()
        {
        }
    }
}
