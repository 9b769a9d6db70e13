using System.IO.Pipes;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests;

/// <summary>What a run shows and returns. Each test is run uncut and cut.</summary>
public sealed class RunTests
{
    public static TheoryData<bool> UncutAndCut => [false, true];

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void Finish_shows_the_rest_of_its_step_and_nothing_from_a_partition_that_ran_ahead(bool cut)
    {
        var trace = Runs.TraceOf(Stopping(EffectKind.Finish), Options(cut));

        Assert.Equal(new Trace(RunStatus.Finished, 3, "before 0\nafter 0\nbefore 1\nafter 1\nbefore 2\nafter 2\n", "", null, null), trace);
    }

    [Theory]
    [InlineData(false, true, "EMU0501")]
    [InlineData(true, true, "EMU0501")]
    [InlineData(true, false, "EMU0502")]
    public void A_failure_hides_later_effects_and_says_where_and_when(bool cut, bool fails, string code)
    {
        using var output = new MemoryStream();
        var result = new Emulator(Runs.Engines).Run(Stopping(fails ? EffectKind.Fail : EffectKind.Refuse), Options(cut) with { Output = output });

        Assert.EndsWith("after 1\nbefore 2\n", Runs.TextOf(output));
        Assert.Equal(fails ? RunStatus.Failed : RunStatus.Refused, result.Status);
        Assert.Equal($"error {code}: stop 2\n  top.sv:9  in top.b, at cycle 2", result.Diagnostic?.ToString());
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void Messages_go_to_standard_error_with_their_place(bool cut)
    {
        var trace = Runs.TraceOf(Stopping(EffectKind.Warning), Options(cut) with { Cycles = 5 });

        Assert.Equal((RunStatus.Limit, "warning: stop 2 (top.sv:9, in top.b, at cycle 2)\n"), (trace.Status, trace.Error));
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void Cycles_are_counted_in_the_first_clock(bool cut)
    {
        var design = Stopping(EffectKind.Fail);
        var limited = Runs.TraceOf(design with { Timebase = Timebase.Plain with { StepsPerCycle = 2 } }, Options(cut) with { Cycles = 1 });
        var failed = Runs.TraceOf(design with { Timebase = Timebase.Plain with { StepsPerCycle = 2 } }, Options(cut));

        Assert.Equal((1, "before 0\nafter 0\nbefore 1\nafter 1\n"), (limited.Cycles, limited.Output));
        Assert.Equal((2, 1), (failed.Cycles, failed.Failure!.Cycle));
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void A_limit_of_zero_hashes_the_initial_state(bool cut)
    {
        var options = Options(cut) with { Cycles = 0, HashState = true };
        var trace = Runs.TraceOf(Designs.OneWay(), options);

        Assert.Equal((RunStatus.Limit, 0, ""), (trace.Status, trace.Cycles, trace.Output));
        Assert.Equal(32, trace.StateHash!.Length);
        Assert.NotEqual(trace.StateHash, Runs.TraceOf(Designs.OneWay(), options with { Cycles = 1 }).StateHash);
    }

    [Fact]
    public void The_hash_covers_names_memories_and_state_that_nothing_shows()
    {
        var design = RandomNetlists.Generate(3) with { Effects = [] };
        Netlist[] variants =
        [
            design,
            design with { Registers = design.Registers.SetItem(0, design.Registers[0] with { Name = "other" }) },
            design with { Registers = design.Registers.SetItem(0, design.Registers[0] with { Initial = 1 }) },
            design with { Memories = design.Memories.SetItem(0, design.Memories[0] with { Contents = new([new(0, [1])]) }) },
        ];

        Assert.Distinct(variants.Select(variant => Runs.TraceOf(variant, Options(false) with { Cycles = 0, HashState = true }).StateHash));
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void Observers_get_samples_under_the_numbers_of_the_uncut_design(bool cut)
    {
        var observer = new Recorder();
        Runs.TraceOf(Stopping(EffectKind.Sample), Options(cut) with { Cycles = 9, Observers = [observer] });

        Assert.Equal([(2, 1, 2)], observer.Samples);
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void Cancelling_leaves_a_prefix_of_the_output(bool cut)
    {
        using var output = new MemoryStream();
        using var cancellation = new CancellationTokenSource();
        var options = Options(cut) with { Output = output, Progress = cycles => cancellation.CancelAfter(cycles > 0 ? 0 : Timeout.Infinite) };
        var result = new Emulator(Runs.Engines).Run(Designs.OneWay(), options, cancellation.Token);

        Assert.Equal(RunStatus.Interrupted, result.Status);
        Assert.Equal(Runs.TraceOf(Designs.OneWay(), Options(false) with { Cycles = result.Cycles }).Output, Runs.TextOf(output));
        Assert.Equal(cut ? ["top", "a", "b"] : ["top"], result.Partitions.Select(partition => partition.Name));
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void A_closed_pipe_ends_an_endless_run(bool cut)
    {
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        pipe.DisposeLocalCopyOfClientHandle();
        using var output = new FileStream(new(pipe.SafePipeHandle.DangerousGetHandle(), ownsHandle: false), FileAccess.Write, bufferSize: 0);

        Assert.Equal(RunStatus.OutputClosed, new Emulator(Runs.Engines).Run(Designs.OneWay(), Options(cut) with { Output = output }).Status);
    }

    [Theory]
    [MemberData(nameof(UncutAndCut))]
    public void Output_that_cannot_be_written_is_an_error(bool cut)
    {
        using var full = new FullDisk();
        var error = Assert.Throws<InfrastructureException>(() => new Emulator(Runs.Engines).Run(Designs.OneWay(), Options(cut) with { Output = full }));

        Assert.StartsWith("error EMU0503: cannot write the design's output: No space left", error.Message);
    }

    private static RunOptions Options(bool cut) => Runs.Interpreted with { Cut = cut ? Designs.Cut : [] };

    /// <summary><c>a</c> prints twice in each step and waits for nobody. Between the two, <c>b</c> has an effect in step 2.</summary>
    private static Netlist Stopping(EffectKind kind)
    {
        var builder = Designs.WithInstances();
        builder.In(Designs.A);
        var count = builder.AddCounter("count");
        builder.Say("before ", count);
        builder.Say("stop ", count, builder.In(Designs.B, line: 9).Is(count, 2), kind);
        builder.In(Designs.A);
        builder.Say("after ", count);
        return builder.Build();
    }

    private sealed class Recorder : ISampleObserver
    {
        public List<(long Step, int Effect, ulong Value)> Samples { get; } = [];

        public void OnSample(long step, int effect, ReadOnlySpan<ulong> arguments) => Samples.Add((step, effect, arguments[0]));
    }

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) => throw new IOException("No space left on device", 28);
    }
}
