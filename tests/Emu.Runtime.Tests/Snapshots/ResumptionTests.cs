using Emu.Kernels;
using Emu.Netlists;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Lookahead;
using Emu.Runtime.Tests.Support;
using Emu.Runtime.Waves;
using Emu.Testing;

namespace Emu.Runtime.Tests.Snapshots;

/// <summary>A run in two halves equals the unbroken one, whatever cut and engine each half has.</summary>
public sealed class ResumptionTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 80)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Saved_on_one_cut_and_resumed_on_another(int seed)
    {
        var design = DesignOf(seed);
        var saving = OptionsOf(design, seed) with { Cycles = seed % 11 == 0 ? 0 : seed + 1 };
        var resuming = OptionsOf(design, seed + 1001) with { Cycles = seed % 13 == 1 ? saving.Cycles : 150 };

        var (snapshot, printed) = Save(design, saving);
        var rest = Runs.TraceOf(design, resuming with { Restore = SnapshotFormat.FromBytes(SnapshotFormat.ToBytes(snapshot), "it") });

        Assert.Equal(Runs.ReferenceOf(design, resuming), rest with { Output = printed + rest.Output });
        Assert.Equal(SnapshotFormat.ToBytes(Save(design, Runs.Interpreted with { Cycles = saving.Cycles }).Snapshot), SnapshotFormat.ToBytes(snapshot));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Each_checkpoint_is_the_state_and_the_output_at_its_cycle(int seed)
    {
        var design = DesignOf(seed);
        int period = 1 + (seed % 40);
        var options = OptionsOf(design, seed) with { Cycles = 6 * period };

        var taken = Checkpoints(design, options, keep => new CheckpointOptions(keep) { Cycles = period });

        Assert.Equal([.. Enumerable.Range(1, 5).Select(multiple => (long)multiple * period)], taken.Select(checkpoint => checkpoint.Snapshot.Cycle));
        Assert.All(taken, checkpoint => AssertExact(design, checkpoint));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void An_urgent_checkpoint_is_exact_wherever_the_partitions_are(int seed)
    {
        var design = DesignOf(seed);
        var options = OptionsOf(design, seed) with { Cycles = 3000, Timing = new HostTiming() };

        var taken = Checkpoints(design, options, keep => new CheckpointOptions(keep) { IsUrgent = () => true });

        Assert.NotEmpty(taken);
        Assert.All(taken.Take(3), checkpoint => AssertExact(design, checkpoint));
    }

    [Fact]
    public void Checkpoints_that_only_resume_keep_the_chains_of_lookahead()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var design = LinkedDesigns.Random(seed);
            var options = OptionsOf(design, seed) with { Cycles = 150, HashState = false };
            var (snapshot, printed) = Checkpoints(design, options, keep => new CheckpointOptions(keep) { Cycles = 75, OnlyToResume = true }).Single();

            Assert.Equal(Runs.ReferenceOf(design, options).Output, printed + Runs.TraceOf(design, options with { Restore = snapshot }).Output);
        }
    }

    [Fact]
    public void Verify_goes_on_from_a_snapshot()
    {
        for (int seed = 0; seed < 16; seed++)
        {
            var design = DesignOf(seed);
            var snapshot = Save(design, Runs.Interpreted with { Cycles = 70 }).Snapshot;
            var options = OptionsOf(design, seed) with { Cycles = 140, HashState = true };
            var (run, mismatch) = new Emulator(Runs.Engines).Verify(design, options with { Restore = snapshot });

            Assert.Null(mismatch);
            Assert.Equal((140, Runs.ReferenceOf(design, options).StateHash), (run.Cycles, run.StateHash));
        }
    }

    [Fact]
    public void A_window_of_waves_is_the_same_after_a_restore()
    {
        using var folder = new ScratchFolder();
        var design = Designs.RoundTrip();
        var options = Runs.Interpreted with { Cut = Designs.Cut, Cycles = 100 };
        var snapshot = Save(design, options with { Cycles = 40 }).Snapshot;

        Assert.Equal(WavesOf(null, from: 50, to: 60), WavesOf(snapshot, from: 50, to: 60));
        Assert.Equal(WavesOf(null, from: 40, to: null), WavesOf(snapshot, from: 0, to: null));

        string WavesOf(Snapshot? restore, long from, long? to)
        {
            var waves = new WaveOptions(folder["waves.vcd"]) { FromCycle = from, ToCycle = to };
            using (var recorder = WaveRecorder.Attach(design, waves, new RecordingReporter()))
            {
                new Emulator(Runs.Engines).Run(recorder.Netlist, options with { Observers = [recorder], Restore = restore });
            }

            string text = File.ReadAllText(waves.File);
            return text[text.IndexOf("$scope", StringComparison.Ordinal)..];
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Nothing_is_taken_once_the_design_has_stopped(bool isCut)
    {
        var builder = Designs.WithInstances();
        var logic = builder.In(Designs.A);
        builder.AddEffect(Netlists.Effects.EffectKind.Finish, logic.Is(builder.AddCounter("count"), 19), []);
        var options = Runs.Interpreted with { Cut = isCut ? Designs.Cut : [], Cycles = 40 };

        var taken = Checkpoints(builder.Build(), options, keep => new CheckpointOptions(keep) { Cycles = 10 });

        Assert.Equal([10], taken.Select(checkpoint => checkpoint.Snapshot.Cycle));
        Assert.Null(new Emulator(Runs.Engines).Run(builder.Build(), options with { Cycles = 20, SaveState = true }).Snapshot);
    }

    internal static (Snapshot Snapshot, string Printed) Save(Netlist design, RunOptions options)
    {
        using var output = new MemoryStream();
        var result = new Emulator(Runs.Engines).Run(design, options with { SaveState = true, Output = output });
        return (result.Snapshot!, Runs.TextOf(output));
    }

    private static Netlist DesignOf(int seed) => seed % 2 == 0 ? LinkedDesigns.Random(seed) : RandomNetlists.Generate(seed);

    /// <summary>Uncut, cut by hand or cut automatically, and now and then compiled.</summary>
    private static RunOptions OptionsOf(Netlist design, int seed)
    {
        var options = Runs.RandomOptions(design, seed, seed % 17 == 3 ? EngineKind.Jit : EngineKind.Interpreter);
        return (seed % 7) switch
        {
            2 => options with { Cut = [] },
            5 => options with { Cut = [], Partitions = 3 },
            _ => options,
        };
    }

    private static List<(Snapshot Snapshot, string Printed)> Checkpoints(Netlist design, RunOptions options, Func<Action<Snapshot>, CheckpointOptions> ask)
    {
        using var output = new MemoryStream();
        var taken = new List<(Snapshot, string)>();
        new Emulator(Runs.Engines).Run(design, options with { Output = output, Checkpoints = ask(snapshot => taken.Add((snapshot, Runs.TextOf(output)))) });
        return taken;
    }

    private static void AssertExact(Netlist design, (Snapshot Snapshot, string Printed) checkpoint)
    {
        var (snapshot, printed) = Save(design, Runs.Interpreted with { Cycles = checkpoint.Snapshot.Cycle });

        Assert.Equal(printed, checkpoint.Printed);
        Assert.Equal(SnapshotFormat.ToBytes(snapshot), SnapshotFormat.ToBytes(checkpoint.Snapshot));
    }
}
