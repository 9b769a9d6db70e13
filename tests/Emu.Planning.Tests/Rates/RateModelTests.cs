using System.Numerics;
using Emu.Planning.Rates;

namespace Emu.Planning.Tests.Rates;

/// <summary>Two partitions that take 10 for a step, on links that take 100.</summary>
public sealed class RateModelTests
{
    [Theory]
    [InlineData(true, 0, 2, 210, "CombinationalRoundTrip")]
    [InlineData(true, 0, 64, 210, "CombinationalRoundTrip")]
    [InlineData(false, 0, 1, 210, "FifoSpace")]
    [InlineData(false, 0, 2, 110, "LinkLatency")]
    [InlineData(false, 0, 64, 110, "LinkLatency")]
    [InlineData(false, 3, 4, 110, "FifoSpace")]
    [InlineData(false, 3, 7, 30, "FifoSpace")]
    [InlineData(false, 3, 8, 27.5, "LinkLatency")]
    [InlineData(false, 3, 64, 27.5, "LinkLatency")]
    [InlineData(false, 30, 64, 10, "Compute")]
    public void Periods_and_their_causes(bool answers, int preloaded, int capacity, double period, string cause)
    {
        var prediction = Pair(answers, preloaded).Predict([capacity - preloaded, capacity - preloaded]);

        Assert.Equal(period, prediction.Period.Value);
        Assert.Equal(cause, prediction.Bottleneck.ToString());
        Assert.Equal(period, (double)prediction.Loop.Sum(hop => hop.Delay) / prediction.LoopSteps);
    }

    [Theory]
    [InlineData(false, 0, 2)]
    [InlineData(false, 3, 5)]
    public void Preloading_and_sizing_go_together(bool answers, int preloaded, int depth)
    {
        var sizes = Pair(answers, preloaded).CheapestDepths();

        Assert.Equal([depth, depth], sizes.Depths.AsEnumerable());
        Assert.True(sizes.IsCheapest);
    }

    [Fact]
    public void Depth_never_cures_a_round_trip()
    {
        var model = Pair(answers: true, 0);

        Assert.Equal(new Ratio(210), model.BestPeriod);
        Assert.Equal(
            [new Hop(HopKind.Question, 0, 100), new Hop(HopKind.Token, 1, 100), new Hop(HopKind.Step, 0, 10)],
            model.Predict([64, 64]).Loop.AsEnumerable());
    }

    [Fact]
    public void A_channel_that_goes_one_way_needs_depth_for_its_round_trip()
    {
        var model = new RateModel([new Channel(0, 1, 8, [])], new PlanTiming([10, 10], [100]));

        Assert.Equal(new Ratio(10), model.BestPeriod);
        Assert.Equal(21, Assert.Single(model.CheapestDepths().Depths));
    }

    [Fact]
    public void Shared_cores_bound_the_rate_and_spare_depth()
    {
        var model = new RateModel([new Channel(0, 1, 8, [])], new PlanTiming([10, 10], [100], CoreBound: 20));
        var depths = model.CheapestDepths().Depths;

        Assert.Equal(11, Assert.Single(depths));
        Assert.Equal((new Ratio(20), Bottleneck.SharedCores), (model.Predict(depths).Period, model.Predict(depths).Bottleneck));
    }

    [Fact]
    public void Slack_is_what_a_channel_off_the_critical_loop_can_lose()
    {
        Channel[] channels = [new(0, 1, 8, []), new(1, 0, 8, []), new(0, 2, 8, []), new(2, 0, 8, [])];
        var model = new RateModel([.. channels], new PlanTiming([10, 10, 10], [100, 100, 30, 30]));

        Assert.Equal([0, 0, 140, 140], model.Slacks([8, 8, 8, 8]).AsEnumerable());
    }

    [Fact]
    public void With_lookahead_the_steps_come_in_bursts()
    {
        var schedule = Pair(answers: false, 3).ScheduleOf([8, 8]);

        Assert.Equal((110.0, 4), (schedule.Period, schedule.Firings));
        Assert.Equal([10, 10, 10, 80], Enumerable.Range(40, 4).Select(step => schedule.TimeOf(0, step + 1) - schedule.TimeOf(0, step)).Order());
    }

    [Fact]
    public void Partitions_that_are_not_joined_get_an_even_schedule()
    {
        var schedule = new RateModel([], new PlanTiming([10, 7], [])).ScheduleOf([]);

        Assert.Equal((10.0, 1), (schedule.Period, schedule.Firings));
    }

    private static RateModel Pair(bool answers, int preloaded)
    {
        ImmutableArray<BigInteger> tokens = [.. new BigInteger[preloaded]];
        return new RateModel(
            [new Channel(0, 1, 8, []) { Preloaded = tokens }, new Channel(1, 0, 8, answers ? [0] : []) { Preloaded = tokens }],
            new PlanTiming([10, 10], [100, 100]));
    }
}
