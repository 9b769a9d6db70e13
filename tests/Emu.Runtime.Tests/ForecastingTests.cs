using System.Numerics;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning;
using Emu.Planning.Rates;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests;

public sealed class ForecastingTests
{
    private static readonly LinkCosts Links = new(BetweenThreads: 100, BetweenNodes: 50_000, BetweenIdleNodes: 80_000);

    [Theory]
    [InlineData(10, 2, 20, "HandOver")]
    [InlineData(1000, 2, 1100, "Compute")]
    [InlineData(1000, 1, 2000, "SharedCores")]
    public void Partitions_share_a_thread_when_a_hand_over_costs_more_than_it_saves(long cost, int cores, double period, string cause)
    {
        var prediction = new HostModel(JobOf(Designs.RegisteredLoop(), nodes: 0, 0), [1, cost - 1, cost], Links, cores).ToRateModel().Predict([32, 32]);

        Assert.InRange(prediction.Period.Value, period - 1, period);
        Assert.Equal(cause, prediction.Bottleneck.ToString());
    }

    [Theory]
    [InlineData(0, 2 * 50_000)]
    [InlineData(1, 2 * 1_080_000)]
    public void A_link_delay_adds_to_the_way_between_nodes(int milliseconds, long links)
    {
        var job = JobOf(Designs.RoundTrip(), nodes: 3, milliseconds);

        Assert.Equal(new Ratio(links + 10), new HostModel(job, [10, 10, 10], Links, 8).ToRateModel().BestPeriod);
    }

    [Fact]
    public void A_run_sizes_its_channels_for_its_links()
    {
        Assert.Equal([32, 32], DepthsOf(Designs.RegisteredLoop(), new HostTiming()));
        Assert.Equal([4, 4], DepthsOf(Designs.RegisteredLoop(), Delayed(2)));
        Assert.Equal([RateModel.MostDepth], DepthsOf(Designs.OneWay(), Delayed(2)));
        Assert.Equal([5], DepthsOf(Designs.OneWay(), Delayed(2) with { FifoDepth = 5 }));

        static int[] DepthsOf(Netlist design, HostTiming timing) => [.. Job.Of(Cut(design), RunGoal.Endless, new RunOptions { Timing = timing }).Depths];
    }

    [Fact]
    public void A_channel_gets_room_for_a_burst_of_its_lookahead()
    {
        var plan = Cut(Designs.RegisteredLoop());
        plan = plan with { Channels = [.. plan.Channels.Select(channel => channel with { Preloaded = [.. new BigInteger[127]] })] };

        Assert.Equal([286, 286], Job.Of(plan, RunGoal.Endless, new RunOptions()).Depths.AsEnumerable());
    }

    [Fact]
    public void Too_little_depth_is_blamed_and_its_cure_advised()
    {
        var design = Designs.RegisteredLoop();
        var job = Job.Unsized(Cut(design), RunGoal.Endless, new RunOptions { Timing = Delayed(1) with { FifoDepth = 1 } });
        var assessment = new Assessment(design, Cut(design), new HostModel(job, [10, 10, 10], Links, 2));

        Assert.Equal((Bottleneck.FifoSpace, true), (assessment.Prediction.Bottleneck, assessment.DepthCanHelp));
        Assert.Equal(1000, new Advisor(assessment).Advise(0).Single(advice => advice.Change.Contains("size the FIFOs")).CyclesPerSecond, tolerance: 1);
    }

    [Fact]
    public void Every_partition_is_timed()
    {
        var design = Designs.RoundTrip();

        var costs = KernelMeter.Measure(design, Cut(design), Runs.Engines, EngineKind.Interpreter, default);

        Assert.Equal(("interp", 3), (costs.Engine, costs.Nanoseconds.Length));
    }

    [Fact]
    public void A_run_says_what_its_partitions_waited_for()
    {
        var options = Runs.Interpreted with { Cut = Designs.Cut, Cycles = 10, Timing = Delayed(20) with { FifoDepth = 1 } };

        var pace = new Emulator(Runs.Engines).Run(Designs.OneWay(), options).Pace!;

        Assert.Contains(pace.WaitsOf(Designs.A), wait => wait is { Kind: WaitKind.Room, Channel: 0 });
        Assert.Contains(pace.WaitsOf(Designs.B), wait => wait is { Kind: WaitKind.Token, Channel: 0 });
        Assert.Equal(1, pace.BusyShareOf(Designs.B) + pace.WaitsOf(Designs.B).Sum(wait => wait.Weight), precision: 6);
    }

    private static HostTiming Delayed(int milliseconds) => new() { LinkDelay = TimeSpan.FromMilliseconds(milliseconds) };

    private static Plan Cut(Netlist design) => Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut), lookahead: false);

    private static Job JobOf(Netlist design, int nodes, int milliseconds) =>
        Job.Unsized(Cut(design), RunGoal.Endless, new RunOptions { Nodes = nodes, Timing = Delayed(milliseconds) });
}
