using System.Text;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Stimulus.Programs;

namespace Emu.Runtime.Tests.Stimulus;

public sealed class ProgramTests : IDisposable
{
    private static readonly byte[] Text = [1, 2, 3, 4, 5, 6];

    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public void No_options_leave_the_netlist_alone()
    {
        var design = Memories(("ram", 32, 16));
        Assert.Same(design, rig.Apply(design, new StimulusOptions()));
    }

    [Theory]
    [InlineData("p.hex", "@1 04030201 // first\n/* then */ 0_605")]
    [InlineData("p.hex", "0 0x04030201\r\nxxxx0605\r\n")]
    [InlineData("p.hex", "@80000004\n01 02 03 04\n05 06\n")]
    [InlineData("p.ihex", ":0200000480007A\n:06000400010203040506E1\n:00000001FF\n")]
    [InlineData("p.bin", "\0\0\0\0\u0001\u0002\u0003\u0004\u0005\u0006")]
    public void Every_format_gives_the_same_rows(string file, string text)
    {
        rig.Folder.Write(file, text);
        Assert.Equal([0, 0x04030201, 0x0605, 0], Rig.Rows(Load(Memories(("ram", 32, 16)), new ProgramSpec(file, "ram")), 0, 0, 4));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", false)]
    [InlineData("latin1", false)]
    public void Hex_is_read_in_any_encoding(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(rig.Folder["é p.hex"], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes("abc // café\r\ndef\r\n")]);
        Assert.Equal([0xabc, 0xdef], Rig.Rows(Load(Memories(("ram", 12, 2)), new ProgramSpec("é p.hex", "ram")), 0, 0, 2));
    }

    [Fact]
    public void An_elf_file_keeps_its_neighbours_and_clears_its_bss()
    {
        var builder = new NetlistBuilder();
        builder.AddMemory("ram", 32, 16, contents: new MemoryImage([new MemorySegment(0, [.. Enumerable.Repeat(0xffffffffUL, 16)])]));
        File.WriteAllBytes(rig.Folder["p"], TinyElf.Of(0x8000_0001, Text, zeroBytes: 6));

        var loaded = Load(builder.Build(), new ProgramSpec("p", "top.ram"));

        Assert.Equal([0x030201ff, 0x00060504, 0, 0xffffff00, 0xffffffff], Rig.Rows(loaded, 0, 0, 5));
        Assert.Equal(Rig.Structure(builder.Build()), Rig.Structure(loaded));
    }

    [Fact]
    public void A_huge_memory_holds_only_what_was_loaded()
    {
        File.WriteAllBytes(rig.Folder["p"], TinyElf.Of(0x8700_0000, Text, zeroBytes: 1 << 27));
        var design = Memories(("ram", 64, 1 << 25));
        long before = GC.GetAllocatedBytesForCurrentThread();

        var segment = Assert.Single(Load(design, new ProgramSpec("p", "ram", 0x8000_0000)).Memories[0].Contents.Segments);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
        Assert.Equal((0x700_0000 / 8, 0x060504030201UL), (segment.Address, Assert.Single(segment.Words)));
    }

    [Fact]
    public void Byte_lanes_take_their_own_bytes()
    {
        File.WriteAllBytes(rig.Folder["p.bin"], Text);
        var loaded = Load(Memories(("high", 8, 4), ("low", 8, 4)), new ProgramSpec("p.bin", "low,high"));
        Assert.Equal([2, 4, 6], Rig.Rows(loaded, 0, 0, 3));
        Assert.Equal([1, 3, 5], Rig.Rows(loaded, 1, 0, 3));
    }

    [Fact]
    public void A_pattern_loads_every_match()
    {
        File.WriteAllBytes(rig.Folder["p.bin"], Text);
        var loaded = Load(Memories(("g[0].ram", 64, 4), ("g[1].ram", 64, 4), ("g[1].u.ram", 64, 4)), new ProgramSpec("p.bin", "g[*].ram"));
        Assert.Equal([1, 1, 0], loaded.Memories.Select(memory => memory.Contents.Segments.Length));
    }

    [Fact]
    public void One_file_may_span_several_memories()
    {
        File.WriteAllBytes(rig.Folder["p"], TinyElf.Of(0x1000, Text));
        var loaded = Load(Memories(("rom", 16, 2), ("ram", 8, 2)), new ProgramSpec("p", "rom", 0x1000), new ProgramSpec("p", "ram", 0x1004));
        Assert.Equal([0x0201, 0x0403], Rig.Rows(loaded, 0, 0, 2));
        Assert.Equal([5, 6], Rig.Rows(loaded, 1, 0, 2));
    }

    [Fact]
    public void Guesses_are_told()
    {
        rig.Folder.Write("p.hex", "01 02");
        Assert.Equal([0x0201], Rig.Rows(Load(Memories(("regs", 32, 4), ("ram", 32, 16)), new ProgramSpec("p.hex")), 1, 0, 1));
        Assert.Equal([614, 616], rig.ReportedCodes);
    }

    [Theory]
    [InlineData("absent.hex", null, "ram", 601, "no such file")]
    [InlineData("p.hex", "1", "rom", 602, "did you mean 'ram'")]
    [InlineData("p.hex", "1\n2g", "ram", 610, "p.hex:2")]
    [InlineData("p.hex", "1 /* 2", "ram", 610, "never closed")]
    [InlineData("p.hex", "@10000000000000000 1", "ram", 610, "more than 64 bits")]
    [InlineData("p.hex", "12\u00013", "ram", 610, "not text")]
    [InlineData("p.hex", "// nothing", "ram", 610, "nothing to load")]
    [InlineData("p.hex", "123456789", "ram", 610, "33 bits")]
    [InlineData("p.hex", ":0100000001FF\n:00000001FF", "ram", 610, "checksum")]
    [InlineData("p.hex", ":0100000001FE", "ram", 610, "cut short")]
    [InlineData("p.elf", "\u007fELF\u0001\u0001", "ram", 610, "damaged")]
    [InlineData("p.hex", "1 2 3 4 5", "ram", 611, "row 0x4, on line 1")]
    [InlineData("p.bin", "seventeen bytes..", "ram", 611, "from 0x10 to 0x10")]
    [InlineData("p.bin", "a", "odd", 612, "not whole bytes")]
    [InlineData("p.bin", "a", "ram,odd", 612, "lanes differ")]
    [InlineData("p.bin", "a", null, 613, "twin")]
    public void A_mistake_is_refused(string file, string? text, string? memory, int code, string said)
    {
        if (text is not null)
        {
            rig.Folder.Write(file, text);
        }

        var refusal = rig.Refusal(Memories(("ram", 32, 4), ("odd", 7, 4), ("twin", 32, 4)), new StimulusOptions { Programs = [new(file, memory)] });
        Assert.Equal(code, refusal.Code);
        Assert.Contains(said, refusal.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Bases_are_given_for_all_memories_or_none()
    {
        File.WriteAllBytes(rig.Folder["p"], TinyElf.Of(0x1000, Text));
        var options = new StimulusOptions { Programs = [new("p", "rom", 0x1000), new("p", "ram")] };
        Assert.Equal(615, rig.Refusal(Memories(("rom", 16, 2), ("ram", 8, 2)), options).Code);
    }

    [Theory]
    [InlineData("@1 aa bb", 0)]
    [InlineData("@1 0aa 0bb", 0)]
    [InlineData("@f aa bb", 14)]
    [InlineData("@80000002 aa bb", 2)]
    public void Rows_of_one_byte_go_to_the_indices_of_the_rtl_if_it_has_them(string text, int row)
    {
        var builder = new NetlistBuilder();
        builder.AddMemory("ram", 8, 16, firstIndex: 1);
        rig.Folder.Write("p.hex", text);
        Assert.Equal([0xaa, 0xbb], Rig.Rows(Load(builder.Build(), new ProgramSpec("p.hex", "ram")), 0, row, 2));
    }

    [Fact]
    public void A_hex_file_of_bytes_takes_little_more_memory_than_its_bytes()
    {
        const int Count = 100_000;
        string text = string.Concat(Enumerable.Repeat("5a ", Count));
        long before = GC.GetAllocatedBytesForCurrentThread();

        var image = HexFile.Parse("p.hex", text).RowsAsBytes();

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 * Count);
        Assert.Equal(Count, Assert.Single(image.Runs).Bytes.Length);
    }

    private static Netlist Memories(params (string Name, int Width, long Depth)[] memories)
    {
        var builder = new NetlistBuilder();
        foreach (var (name, width, depth) in memories)
        {
            builder.AddMemory(name, width, depth);
        }

        return builder.Build();
    }

    private Netlist Load(Netlist design, params ImmutableArray<ProgramSpec> programs) => rig.Apply(design, new StimulusOptions { Programs = programs });
}
