using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests;

/// <summary>The one promise: no cut, engine or host timing changes what a run shows.</summary>
public sealed class ExactnessTests
{
    public static TheoryData<string, int> EnginesAndSeeds()
    {
        var data = new TheoryData<string, int>();
        foreach (var engine in Enum.GetValues<EngineKind>())
        {
            // Compiling six partitions takes far longer than running them.
            int seeds = engine switch { EngineKind.Interpreter => 120, EngineKind.Jit => 12, _ => 3 };
            for (int seed = 0; seed < seeds; seed++)
            {
                data.Add(engine.ToString(), (1000 * (int)engine) + seed);
            }
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(EnginesAndSeeds))]
    public void A_cut_run_equals_the_uncut_interpreter(string engine, int seed)
    {
        var design = RandomNetlists.Generate(seed, ports: seed % 3);
        var options = Runs.RandomOptions(design, seed, Enum.Parse<EngineKind>(engine));

        Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options));
    }

    [Fact]
    public void Stops_anywhere_in_the_order_of_effects_end_a_cut_run_as_they_end_the_uncut()
    {
        var statuses = new HashSet<RunStatus>();
        for (int seed = 0; seed < 40; seed++)
        {
            var design = WithStops(RandomNetlists.Generate(seed, cells: 30), new Random(seed));
            var options = Runs.RandomOptions(design, seed, EngineKind.Interpreter) with { Cycles = null };
            var expected = Runs.ReferenceOf(design, options);

            Assert.Equal(expected, Runs.TraceOf(design, options));
            statuses.Add(expected.Status);
        }

        Assert.Equal([RunStatus.Finished, RunStatus.Failed, RunStatus.Refused], statuses.Order());
    }

    [Fact]
    public void Verify_finds_no_difference_in_random_designs()
    {
        for (int seed = 0; seed < 25; seed++)
        {
            var design = RandomNetlists.Generate(seed, ports: 1);
            design = seed % 2 == 0 ? design : WithStops(design, new Random(seed));
            using var output = new MemoryStream();
            var options = Runs.RandomOptions(design, seed, EngineKind.Interpreter) with { Output = output, HashState = true };
            var (run, mismatch) = new Emulator(Runs.Engines).Verify(design, seed % 5 == 0 ? options with { Cut = [] } : options);

            Assert.Null(mismatch);
            Assert.Equal(Runs.ReferenceOf(design, options), new Trace(run.Status, run.Cycles, Runs.TextOf(output), "", run.Failure, run.StateHash));
        }
    }

    [Fact]
    public void A_long_run_stays_exact_while_its_threads_are_regrouped()
    {
        var options = Runs.Interpreted with { Cut = Designs.Cut, Cycles = 200_000, HashState = true };

        Assert.Equal(Runs.ReferenceOf(Designs.RegisteredLoop(), options), Runs.TraceOf(Designs.RegisteredLoop(), options));
    }

    private static Netlist WithStops(Netlist design, Random random)
    {
        var builder = NetlistBuilder.Extending(design);
        foreach (var kind in new[] { EffectKind.Finish, EffectKind.Fail, EffectKind.Refuse })
        {
            var logic = builder.In(random.Next(design.Scopes.Length));
            var count = builder.AddCounter($"until{kind}");
            var stop = new Effect(kind, logic.Is(count, random.Next(10, 13)), [], [FormatPiece.Of($"{kind}")], logic.Origin);
            builder.Effects.Insert(random.Next(builder.Effects.Count + 1), stop);
        }

        return builder.Build();
    }
}
