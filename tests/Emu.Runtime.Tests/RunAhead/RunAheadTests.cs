using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests.RunAhead;

/// <summary>Guesses change the speed of a run, and nothing that it shows.</summary>
public sealed class RunAheadTests
{
    public static TheoryData<string, int> EnginesAndSeeds()
    {
        var data = new TheoryData<string, int>();
        foreach (var (engine, seeds) in new[] { (EngineKind.Interpreter, 42), (EngineKind.Jit, 7), (EngineKind.Native, 2), (EngineKind.Fastest, 1) })
        {
            for (int seed = 0; seed < seeds; seed++)
            {
                data.Add(engine.ToString(), (700 * (int)engine) + seed);
            }
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(EnginesAndSeeds))]
    public void Bursty_stations_give_the_uncut_trace_and_state(string engine, int seed)
    {
        var design = BurstyDesigns.Generate(seed, stations: 2 + (seed % 7), stops: seed % 4 == 3);
        var options = Ahead(design, seed, cycles: 1500) with { Engine = Enum.Parse<EngineKind>(engine), Lookahead = seed % 5 != 0 };

        var pace = AssertExact(design, options);

        Assert.InRange(pace.StepsAhead, 1, pace.Steps);
        Assert.InRange(pace.WastedShare, double.Epsilon, 1);
    }

    [Fact]
    public void Links_that_never_rest_give_them_too()
    {
        long stepsAhead = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            var design = RandomNetlists.Generate(seed, ports: seed % 3);
            var options = Runs.RandomOptions(design, seed, seed % 10 == 0 ? EngineKind.Jit : EngineKind.Interpreter);
            stepsAhead += AssertExact(design, options with { Timing = options.Timing with { RunAhead = true, JitterSeed = seed } }).StepsAhead;
        }

        Assert.InRange(stepsAhead, 400, long.MaxValue);
    }

    [Fact]
    public void Verify_sees_only_final_steps()
    {
        var design = BurstyDesigns.Generate(1, stations: 3);

        var (run, mismatch) = new Emulator(Runs.Engines).Verify(design, Ahead(design, 1, cycles: 1000));

        Assert.Null(mismatch);
        Assert.InRange(run.Pace!.StepsAhead, 1, 1000);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_snapshot_of_a_run_that_ran_ahead_resumes_exactly(int seed)
    {
        var design = BurstyDesigns.Generate(seed, stations: 3);
        var options = Ahead(design, seed, cycles: 1500);
        var first = new Emulator(Runs.Engines).Run(design, options with { Cycles = 777, SaveState = true });

        var rest = new Emulator(Runs.Engines).Run(design, options with { Restore = first.Snapshot });

        Assert.Equal(Runs.ReferenceOf(design, options).StateHash, rest.StateHash);
    }

    [Fact]
    public void Noise_that_the_receiver_ignores_costs_no_exchanges()
    {
        var design = BurstyDesigns.Conversation(gapBits: 10);
        var options = Ahead(design, 0, cycles: 30_000);

        var pace = AssertExact(design, options with { Timing = new HostTiming { RunAhead = true, LinkDelay = TimeSpan.FromMilliseconds(5) } });

        Assert.InRange(pace.StepsAhead, 25_000, 30_000);
        Assert.InRange(pace.StepsPerExchange, 20, 30_000);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Nor_does_noise_under_a_select_that_the_sender_cannot_see(bool comesFromThird)
    {
        var design = BurstyDesigns.Sampling(gapBits: 12, comesFromThird);
        var options = Ahead(design, 0, cycles: 60_000) with { Lookahead = false };

        var pace = AssertExact(design, options with { Timing = new HostTiming { RunAhead = true, LinkDelay = TimeSpan.FromMilliseconds(1) } });

        Assert.NotEmpty(pace.Job.Hints);
        Assert.InRange(pace.StepsAhead, 50_000, 60_000);
        Assert.InRange(pace.StepsPerExchange, 20, 60_000);
    }

    [Fact]
    public void Noise_that_the_receiver_keeps_still_reaches_it()
    {
        var design = BurstyDesigns.Conversation(gapBits: 5, keepsNoise: true);

        Assert.InRange(AssertExact(design, Ahead(design, 4, cycles: 500)).StepsAhead, 1, 500);
    }

    [Theory]
    [InlineData(false, 2.0 / 256)]
    [InlineData(true, 1)]
    public void A_plan_counts_the_changes_that_a_receiver_can_see(bool keepsNoise, double share)
    {
        var design = BurstyDesigns.Conversation(gapBits: 8, keepsNoise);

        var changes = ChangeMeter.Measure(design, Planner.Cut(design, Assignment.AtInstances(design, ["b"])), Runs.Engines, default);

        Assert.All(changes, measured => Assert.Equal(share, measured, tolerance: share / 20));
    }

    private static RunOptions Ahead(Netlist design, int seed, long cycles) => Runs.Interpreted with
    {
        Cut = BurstyDesigns.CutOf(design),
        Cycles = cycles,
        HashState = true,
        Timing = new HostTiming { RunAhead = true, JitterSeed = seed, FifoDepth = seed % 3 == 0 ? 1 : null },
    };

    private static Pace AssertExact(Netlist design, RunOptions options)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        var run = new Emulator(Runs.Engines).Run(design, options with { Output = output, Error = error });
        var trace = new Trace(run.Status, run.Cycles, Runs.TextOf(output), Runs.TextOf(error), run.Failure, run.StateHash);
        Assert.Equal(Runs.ReferenceOf(design, options), trace);
        return run.Pace!;
    }
}
