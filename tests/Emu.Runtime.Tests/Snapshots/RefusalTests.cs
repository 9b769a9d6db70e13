using System.Buffers.Binary;
using System.Security.Cryptography;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests.Snapshots;

public sealed class RefusalTests
{
    private static readonly Snapshot Saved = ResumptionTests.Save(Accumulator(), Runs.Interpreted with { Cycles = 10 }).Snapshot;

    [Fact]
    public void Every_flipped_bit_and_every_cut_is_noticed()
    {
        byte[] whole = SnapshotFormat.ToBytes(Saved);
        for (int position = 0; position < whole.Length; position++)
        {
            byte[] flipped = [.. whole];
            flipped[position] ^= (byte)(1 << (position % 8));

            Assert.StartsWith(position < 8 ? "error EMU0801" : position < 12 ? "error EMU0803" : "error EMU0802", Refusal(flipped));
            Assert.Matches("EMU0802: it is damaged: .*(empty|cut short)", Refusal(whole[..position]));
        }

        Assert.Contains("added to", Refusal([.. whole, 0]));
    }

    [Fact]
    public void Nonsense_under_a_right_checksum_is_refused_and_nothing_else()
    {
        byte[] whole = SnapshotFormat.ToBytes(Saved);
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 2000; trial++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(12, bytes.Length - 40)] = (byte)random.Next(256);
            SHA256.HashData(bytes.AsSpan(..^32), bytes.AsSpan(^32));
            var error = Record.Exception(() => SnapshotFormat.FromBytes(bytes, "it"));

            Assert.True(error is null or RefusalException, $"{error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1500, 2000);
    }

    [Fact]
    public void Values_that_do_not_fit_are_refused()
    {
        var name = new StateName("a", "x");

        Assert.Contains("wider than its register", RefusalOf(new SavedState([new SavedRegister(name, 3, 8)], [])));
        Assert.Contains("wider than its memory", RefusalOf(WithRows(address: 0, 8)));
        Assert.Contains("outside its memory", RefusalOf(WithRows(address: 3, 1, 1)));
        Assert.Contains("outside its memory", RefusalOf(WithRows(address: -1, 1)));

        SavedState WithRows(long address, params ImmutableArray<ulong> words) => new([], [new(name, 3, 4, new MemoryImage([new(address, words)]))]);

        static string RefusalOf(SavedState state) => Refusal(SnapshotFormat.ToBytes(Saved with { State = state }));
    }

    [Fact]
    public void A_large_memory_is_compressed_comes_back_whole_and_can_be_bounded()
    {
        ImmutableArray<ulong> words = [.. Enumerable.Range(0, 300_000).Select(word => (ulong)(word % 251))];
        var memory = new SavedMemory(new StateName("", "ram"), 136, 1L << 40, new MemoryImage([new(1L << 39, words)]));
        byte[] bytes = SnapshotFormat.ToBytes(Saved with { State = new SavedState([], [memory]) });
        var segments = SnapshotFormat.FromBytes(bytes, "it").State.Memories.Single().Contents.Segments;

        Assert.InRange(bytes.Length, 0, words.Length);
        Assert.Equal(words, segments.SelectMany(segment => segment.Words));
        Assert.Equal((1L << 39) + 100_000, segments[^1].Address + (segments[^1].Words.Length / 3));
        Assert.Contains("more than the limit", Assert.Throws<RefusalException>(() => SnapshotFormat.FromBytes(bytes, "it", 1 << 20)).Message);
    }

    [Fact]
    public void A_later_version_is_named()
    {
        byte[] bytes = SnapshotFormat.ToBytes(Saved);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(8), 2);

        Assert.StartsWith("error EMU0803: it has format version 2, and this Emu reads version 1", Refusal(bytes));
    }

    [Fact]
    public void Another_design_is_refused_with_the_first_difference()
    {
        var same = Accumulator();

        Assert.EndsWith("its top is 'top', not 'chip'", Difference(same with { Scopes = same.Scopes.SetItem(0, same.Scopes[0] with { Name = "chip" }) }));
        Assert.EndsWith("its clocks are '', not 'clk=4'", Difference(same with { Timebase = new Timebase([new Clock("clk", 4)], 1) }));
        Assert.EndsWith("it has no register 'b.total'", Difference(Accumulator(name: "total")));
        Assert.EndsWith("its register 'b.sum' has 16 bits, not 17 bits", Difference(Accumulator(width: 17)));
        Assert.EndsWith("its memory 'a.log' has 8 rows of 16 bits, not 9 rows of 16 bits", Difference(Accumulator(depth: 9)));
        Assert.EndsWith("the logic that feeds 'b' differs", Difference(Accumulator(increment: 4)));

        static string Difference(Netlist design)
        {
            // Nothing reads the memory, so only a run that shows its state has it.
            var options = Runs.Interpreted with { Restore = Saved, Cycles = 20, HashState = true };
            var refusal = Assert.Throws<RefusalException>(() => Runs.TraceOf(design, options));
            Assert.Equal(804, refusal.Diagnostics[0].Code);
            return refusal.Diagnostics[0].Message;
        }
    }

    [Fact]
    public void Other_initial_values_are_replaced_with_a_warning()
    {
        var reporter = new RecordingReporter();
        var options = Runs.Interpreted with { Restore = Saved, Cycles = 11, Reporter = reporter };

        Assert.Equal("sum 30\n", Runs.TraceOf(Accumulator(), options).Output);
        Assert.Empty(reporter.Diagnostics);
        Assert.Equal("sum 30\n", Runs.TraceOf(Accumulator(initial: 5), options).Output);
        Assert.Equal("EMU0806", reporter.Diagnostics.Single().Id);
    }

    [Fact]
    public void A_limit_before_the_snapshot_is_refused() => Assert.StartsWith(
        "error EMU0805",
        Assert.Throws<RefusalException>(() => Runs.TraceOf(Accumulator(), Runs.Interpreted with { Restore = Saved, Cycles = 9 })).Message);

    [Fact]
    public void Only_a_run_that_goes_on_from_a_checkpoint_may_use_its_folder()
    {
        using var folder = new ScratchFolder();
        using (var first = CheckpointFolder.Open(folder.Path, 1, restoredFrom: null))
        {
            first.Keep(Saved);
        }

        SnapshotFile.Write(Saved, folder["other.snap"]);

        var refusal = Assert.Throws<RefusalException>(() => CheckpointFolder.Open(folder.Path, 1, folder["other.snap"]));
        Assert.Equal("EMU0811", refusal.Diagnostics[0].Id);
        CheckpointFolder.Open(folder.Path, 1, folder["cycle-000000000010.snap"]).Dispose();
    }

    private static string Refusal(byte[] bytes) => Assert.Throws<RefusalException>(() => SnapshotFormat.FromBytes(bytes, "it")).Message;

    private static Netlist Accumulator(string name = "sum", int width = 16, int depth = 8, int increment = 3, int initial = 0)
    {
        var builder = Designs.WithInstances();
        builder.In(Designs.A);
        builder.AddMemory("log", 16, depth, contents: new MemoryImage([new MemorySegment(2, [7, 9])]));
        var logic = builder.In(Designs.B);
        var sum = builder.AddRegister(name, width, initial);
        builder.SetNext(sum, logic.Add(sum, logic.Constant(width, increment)));
        builder.Say("sum ", sum);
        return builder.Build();
    }
}
