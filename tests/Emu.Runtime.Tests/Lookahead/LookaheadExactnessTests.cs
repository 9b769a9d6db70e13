using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Passes;
using Emu.Planning;
using Emu.Runtime.Tests.Support;
using Emu.Runtime.Waves;
using Emu.Testing;

namespace Emu.Runtime.Tests.Lookahead;

public sealed class LookaheadExactnessTests
{
    public static TheoryData<string, int> EnginesAndSeeds()
    {
        var data = new TheoryData<string, int> { { nameof(EngineKind.Native), 2000 } };
        for (int seed = 0; seed < 156; seed++)
        {
            data.Add(seed < 150 ? nameof(EngineKind.Interpreter) : nameof(EngineKind.Jit), seed);
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(EnginesAndSeeds))]
    public void Random_links_run_as_in_the_uncut_interpreter(string engine, int seed)
    {
        var design = LinkedDesigns.Random(seed);
        var options = Runs.RandomOptions(design, seed, Enum.Parse<EngineKind>(engine)) with { Cycles = seed % 10 == 9 ? seed % 7 : 150 + (seed % 50) };

        Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options));
    }

    [Fact]
    public void Verify_finds_every_token_and_register_right()
    {
        for (int seed = 500; seed < 530; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var options = Runs.RandomOptions(design, seed, EngineKind.Interpreter) with { Cycles = 140, HashState = true };
            var (run, mismatch) = new Emulator(Runs.Engines).Verify(design, options);

            Assert.Null(mismatch);
            Assert.Equal(Runs.ReferenceOf(design, options).StateHash, run.StateHash);
        }
    }

    [Fact]
    public void Automatic_cuts_of_random_links_are_exact()
    {
        for (int seed = 600; seed < 625; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var options = Runs.RandomOptions(design, seed, EngineKind.Interpreter) with { Cut = [], Partitions = 2 + (seed % 3), Cycles = 140 };

            Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options));
        }
    }

    [Fact]
    public void Waves_show_every_register_of_a_link_as_the_uncut_run_does()
    {
        using var folder = new ScratchFolder();
        for (int seed = 700; seed < 712; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var state = design.Cells.Index().Where(cell => cell.Item.Kind is CellKind.Register or CellKind.MemoryRead);
            design = design with { Signals = [.. state.Select(cell => new NamedNet($"n{cell.Index}", new NetId(cell.Index), cell.Item.Origin))] };
            var options = Runs.RandomOptions(design, seed, EngineKind.Interpreter) with { Cycles = 100 };

            Assert.Equal(WavesOf(design, options with { Cut = [] }), WavesOf(design, options));
        }

        string WavesOf(Netlist design, RunOptions options)
        {
            using (var recorder = WaveRecorder.Attach(design, new WaveOptions(folder["waves.vcd"]), new RecordingReporter()))
            {
                new Emulator(Runs.Engines).Run(recorder.Netlist, options with { Observers = [recorder] });
            }

            string text = File.ReadAllText(folder["waves.vcd"]);
            return text[text.IndexOf("$scope", StringComparison.Ordinal)..];
        }
    }

    [Fact]
    public void Most_random_plans_have_lookahead_and_all_are_well_formed()
    {
        int preloaded = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var plan = Planner.Cut(design, Assignment.AtInstances(design, Runs.RandomOptions(design, seed, EngineKind.Interpreter).Cut));
            Assert.All(plan.Partitions, partition => Invariants.Check(partition.Netlist, "lookahead"));
            Assert.All(plan.Channels, channel => Assert.True(channel.Preloaded.IsEmpty || channel.Needs.IsEmpty));
            preloaded += plan.Channels.Any(channel => channel.Preloaded.Length > 1) ? 1 : 0;
        }

        Assert.InRange(preloaded, 75, 150);
    }
}
