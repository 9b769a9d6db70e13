using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;

namespace Emu.Cluster.Tests.Jobs;

public sealed class LifecycleTests
{
    private readonly JobRecord job = new() { Summary = new JobSummary { Id = 1 } };

    [Fact]
    public void An_earlier_attempt_can_neither_move_nor_evict_a_later_one()
    {
        job.Place("first", []);
        job.Evict("first", "lost a node");
        job.Place("second", []);
        var before = job.Clone();

        Assert.False(job.Evict("first", "lost a node"));
        Assert.False(job.AskToMove("first", "drained"));
        Assert.False(job.Place("third", []));
        Assert.Equal(before, job);
    }

    [Fact]
    public void A_cancel_outlasts_a_move_and_the_loss_of_the_coordinator()
    {
        job.Place("lease", []);
        job.Cancel();
        Assert.Equal(JobState.Starting, job.Summary.State);

        Assert.False(job.AskToMove("lease", "drained"));
        job.Evict("lease", "lost a node");

        Assert.Equal(JobState.Cancelled, job.Summary.State);
    }

    [Fact]
    public void A_job_that_has_ended_stays_as_it_is()
    {
        job.Place("lease", []);
        job.End(JobState.Finished);
        var before = job.Clone();

        Assert.False(job.Cancel() || job.Fail(new Report()) || job.Evict("lease", "lost") || job.Place("again", []));
        Assert.Equal(before, job);
    }

    [Fact]
    public void A_job_is_given_up_after_many_setbacks_with_no_checkpoint_between_and_never_for_moving()
    {
        Suffer(3 * Lifecycle.MostSetbacks, setback: null);
        Suffer(Lifecycle.MostSetbacks - 1, "lost a node");
        new Instalment([], default, default, 0, Checkpoint: (100, 1)).AddTo(job);
        Suffer(Lifecycle.MostSetbacks - 1, "lost a node");
        Assert.Equal(JobState.Recovering, job.Summary.State);

        Suffer(1, "lost the last node");

        Assert.Equal(JobState.Error, job.Summary.State);
        Assert.Equal(915, job.Error.Code);
        Assert.Contains("lost the last node", job.Error.Message);
    }

    [Fact]
    public void Only_trouble_with_nodes_and_links_is_worth_another_attempt()
    {
        Diagnostic[] setbacks = [ClusterDiagnostics.NodeLost("n", "dead"), ClusterDiagnostics.NodeFailed("n", "odd"), RunDiagnostics.Stalled([])];

        Assert.All(setbacks, setback => Assert.True(ClusterDiagnostics.IsSetback(new InfrastructureException(setback))));
        Assert.False(ClusterDiagnostics.IsSetback(new InfrastructureException(StandingDiagnostics.StoreFull("Redis", "full"))));
    }

    [Theory]
    [InlineData(70_000, 0)]
    [InlineData(0, 2_000_000)]
    public void Pages_that_are_written_twice_count_once(long text, long samples)
    {
        var instalment = new Instalment([], (0, text), (0, samples), PageBytes: 500, Checkpoint: null);

        instalment.AddTo(job);
        instalment.AddTo(job);

        Assert.Equal((text, samples, 500), (job.Summary.OutputBytes, job.SampleBytes, job.PageBytes));
    }

    [Fact]
    public void The_rates_of_a_week_take_bounded_room_and_cover_all_of_it()
    {
        var history = new RateHistory([]);
        const int Week = 7 * 24 * 3600;
        for (int second = 0; second <= Week; second += 5)
        {
            history.Note(DateTime.UnixEpoch.AddSeconds(second), 1000L * second);
        }

        long[] times = [.. history.Samples.Select(sample => sample.Time.Seconds), Week];
        Assert.InRange(history.Samples.Count, RateHistory.MostSamples / 2, RateHistory.MostSamples);
        Assert.InRange(times.Zip(times.Skip(1), (earlier, later) => later - earlier).Max(), 1, Week / 20);
        Assert.All(history.Samples.Skip(1), sample => Assert.Equal(1000, sample.CyclesPerSecond));
    }

    private void Suffer(int times, string? setback)
    {
        for (int time = 0; time < times; time++)
        {
            Assert.True(job.Place("lease", []) && job.Evict("lease", setback));
        }
    }
}
