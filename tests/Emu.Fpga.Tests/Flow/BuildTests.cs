using System.Text.Json;
using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Flow;

public sealed class BuildTests
{
    private static readonly Board Hx8k = BoardFile.Named("hx8k");

    [Fact]
    public void Cells_are_counted_where_they_belong()
    {
        var result = Sampler.Implement(Sampler.Source, Hx8k);

        // The wrapper is 32 flip-flops and their feedback, some with inverters for their first values. The shell is only wires.
        Assert.InRange(result.Wrapper.LogicCells, 32, 70);
        Assert.InRange(result.Shell.LogicCells, 0, 3);
        Assert.InRange(result.Partition.LogicCells, 100, 400);
    }

    [Fact]
    public void A_partition_that_does_not_fit_is_told_by_how_much_and_why()
    {
        var small = Hx8k with { Part = Hx8k.Part with { LogicCells = 100 } };
        var result =
            Sampler.Implement(Sampler.Around("reg [119:0] q; always @(posedge clk) q <= {q, rx}; assign tx = q[119];"), small);

        var shortfall = new BuildReport("u_dsp", small, result, Weights.Of(Filter(rows: 16))).Shortfall!;

        Assert.Equal("EMU1222", shortfall.Id);
        Assert.Matches(
            @"needs 12(\d) logic cells, 2\1 \(2\1%\) more than the 100 there\n  u_multiplier: about \d+ logic cells",
            shortfall.Message);
    }

    [Fact]
    public void A_partition_that_misses_timing_is_told_by_how_much_and_why()
    {
        var fast = Hx8k with { Megahertz = 500 };
        var report = new BuildReport("u_dsp", fast, Sampler.Implement(Sampler.Source, fast), Weights.Of(Filter(rows: 16)));

        var refusal = Assert.Throws<RefusalException>(() => report.Bitstream);

        Assert.Matches(
            @"EMU1224: .* by [\d.]+ ns: it reaches [\d.]+ MHz, and the clock is 500 MHz\n  u_multiplier: about", refusal.Message);
        Assert.Contains("\"status\": \"misses_timing\"", report.ToJson(), StringComparison.Ordinal);
    }

    [Fact]
    public void Far_too_much_state_is_refused_before_synthesis()
    {
        var tools = new ToolChain(ContentCache.ForUser(), SilentReporter.Instance);

        var refusal = Assert.Throws<RefusalException>(
            () => BuildReport.Of("u_dsp", Filter(rows: 1 << 16), [], Hx8k, tools, CancellationToken.None));

        Assert.Matches("EMU1223: .*\n  u_table: 1,048,592 bits", refusal.Message);
    }

    [Theory]
    [InlineData("ct256", "Z99")]
    [InlineData("sg48", "J3")]
    public void A_pin_or_a_package_that_the_part_lacks_is_refused(string package, string pin)
    {
        var board = Hx8k with { Package = package, ClockPin = pin };

        var refusal = Assert.Throws<RefusalException>(() => Sampler.Implement(Sampler.Around("assign tx = rx;"), board));

        Assert.Equal("EMU1204", refusal.Diagnostics[0].Id);
    }

    [Fact]
    public void A_missing_tool_names_its_package() =>
        Assert.Matches(
            "(?s)EMU1220.*apt-get install absent-tools",
            Assert.Throws<InfrastructureException>(new ExternalTool("absent", "absent-tools").Find).Message);

    [Fact]
    public void A_vast_rom_is_refused_before_synthesis()
    {
        var builder = new NetlistBuilder();
        builder.AddOutput("word", builder.Read(builder.AddMemory("rom", 32, 1 << 22), builder.AddInput("address", 22)));
        var tools = new ToolChain(ContentCache.ForUser(), SilentReporter.Instance);

        var refusal = Assert.Throws<RefusalException>(
            () => BuildReport.Of("u_boot", builder.Build(), [], Hx8k, tools, new CancellationToken(canceled: true)));

        Assert.Matches("EMU1225: .*'rom' has 134,217,728 bits", refusal.Message);
    }

    [Fact]
    public void A_damaged_entry_is_made_again_but_bad_json_from_a_tool_is_not_taken_for_one()
    {
        using var folder = new ScratchFolder();
        var cache = new ContentCache(folder.Path);
        folder.Write("footprints/damaged", "{");

        Assert.Equal(7, cache.GetOrCreateJson(CacheArea.Footprints, "damaged", () => 7, CancellationToken.None));
        Assert.Throws<JsonException>(
            () => cache.GetOrCreateJson(CacheArea.Footprints, "new", () => JsonSerializer.Deserialize<int>("{"), CancellationToken.None));
    }

    /// <summary>A table with a registered read, and a multiplier behind it.</summary>
    private static Netlist Filter(int rows)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var address = builder.AddInput("address", 16);
        logic.Origin = new Origin(builder.AddScope("u_table", 0, "table"));
        int table = builder.AddMemory("rows", 16, rows);
        var row = builder.AddRegister("row", 16);
        builder.SetNext(row, builder.Read(table, address));
        builder.AddWrite(table, logic.Bit(true), address, logic.Not(row));
        logic.Origin = new Origin(builder.AddScope("u_multiplier", 0, "multiplier"));
        builder.AddOutput("product", logic.Binary(CellKind.Multiply, row, address));
        return builder.Build();
    }
}
