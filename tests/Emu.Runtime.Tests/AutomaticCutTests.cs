using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Runtime.Running;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests;

public sealed class AutomaticCutTests
{
    [Theory]
    [InlineData("Interpreter", 60, 80)]
    [InlineData("Jit", 4, 500)]
    public void An_automatic_cut_equals_the_uncut_interpreter(string engine, int seeds, int cells)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            var design = RandomNetlists.Generate(seed, cells, ports: seed % 3);
            var options = RandomOptions(design, seed, Enum.Parse<EngineKind>(engine));

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options));
        }
    }

    [Fact]
    public void Verify_finds_no_difference_and_gives_the_uncut_hash()
    {
        for (int seed = 0; seed < 15; seed++)
        {
            var design = RandomNetlists.Generate(seed);
            var options = RandomOptions(design, seed, EngineKind.Interpreter) with { HashState = true };

            var (run, mismatch) = new Emulator(Runs.Engines).Verify(design, options);

            Assert.Null(mismatch);
            Assert.Equal(Runs.ReferenceOf(design, options).StateHash, run.StateHash);
        }
    }

    [Fact]
    public void The_trial_run_parts_the_busy_tiles()
    {
        var builder = new NetlistBuilder();
        var counter = builder.AddCounter("counter");
        for (int tile = 0; tile < 8; tile++)
        {
            var logic = builder.In(builder.AddScope($"tile[{tile}]", 0, "tile"));
            var state = builder.AddRegister("state", logic.WidthOf(counter));
            var input = logic.Boundary(tile < 2 ? counter : logic.Zero(logic.WidthOf(counter)));
            builder.SetNext(state, Enumerable.Range(0, 201).Aggregate(state, (net, _) => logic.Verbatim(CellKind.Add, logic.WidthOf(net), [net, input])));
        }

        var design = builder.Build();
        var division = CutChoice.Divide(design, new RunOptions { Partitions = 2 }, Runs.Engines);

        Assert.NotEqual(division.Assignment.PartitionOfScope[1], division.Assignment.PartitionOfScope[2]);
        Assert.Equal(TrialRun.Measure(design, Runs.Engines, default).Costs.ToArray(), TrialRun.Measure(design, Runs.Engines, default).Costs);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void With_run_ahead_the_cut_crosses_the_quiet_links_of_a_ring(int firstQuiet)
    {
        var builder = new NetlistBuilder();
        int[] scopes = [.. Enumerable.Range(0, 4).Select(tile => builder.AddScope($"tile{tile}", 0, $"tile{tile}"))];
        NetId[] links = [.. scopes.Select(scope => Register(scope, "link"))];
        foreach (var (tile, scope) in scopes.Index())
        {
            var state = Register(scope, "state");
            var logic = builder.Logic;
            var input = logic.Add(links[(tile + 3) % 4], logic.Constant(32, 12345));
            builder.SetNext(state, Enumerable.Range(0, 301).Aggregate(state, (net, _) => logic.Verbatim(CellKind.Add, 32, [net, input])));
            builder.SetNext(links[tile], tile % 2 == firstQuiet ? logic.Mux(logic.Is(state, 1), state, links[tile]) : state);
        }

        var options = new RunOptions { Partitions = 2, Nodes = 2, Timing = new HostTiming { RunAhead = true } };
        var homes = CutChoice.Divide(builder.Build(), options, Runs.Engines).Assignment.PartitionOfScope;

        Assert.All(Enumerable.Range(0, 4), tile => Assert.Equal(tile % 2 == firstQuiet, homes[scopes[tile]] != homes[scopes[(tile + 1) % 4]]));

        NetId Register(int scope, string name)
        {
            builder.In(scope);
            return builder.AddRegister(name, 32);
        }
    }

    [Fact]
    public void The_user_hears_of_a_cut_that_will_not_pay()
    {
        var reporter = new RecordingReporter();

        Runs.TraceOf(RandomNetlists.Generate(0), Runs.Interpreted with { Partitions = 2, Cycles = 1, Reporter = reporter });

        Assert.Equal("EMU0410", Assert.Single(reporter.Diagnostics).Id);
    }

    private static RunOptions RandomOptions(Netlist design, int seed, EngineKind engine) => Runs.RandomOptions(design, seed, engine) with
    {
        Cut = [],
        Partitions = 2 + (seed % 4),
        Pins = seed % 3 == 0 ? [new(design.PathOf(3), 1)] : [],
    };
}
