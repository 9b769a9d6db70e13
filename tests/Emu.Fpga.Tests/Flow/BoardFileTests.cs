using Emu.Fpga.Boards;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.Fpga.Tests.Flow;

public sealed class BoardFileTests
{
    private static readonly Board Hx8k = BoardFile.Named("hx8k");

    [Fact]
    public void The_boards_in_configs_are_built_in()
    {
        string[] files = [.. Directory.GetFiles(Repository.PathOf("configs/boards")).Order(StringComparer.Ordinal)];

        Assert.Equal(["hx8k", "icebreaker"], BoardFile.Shipped);
        Assert.Equal(files.Select(file => BoardFile.Parse(file, File.ReadAllText(file))), BoardFile.Shipped.Select(BoardFile.Named));
        Assert.Equal(
            ("ct256", "J3", "B10", "B12", 4), (Hx8k.Package, Hx8k.ClockPin, Hx8k.ReceivePin, Hx8k.TransmitPin, Hx8k.ClocksPerBit));
    }

    [Theory]
    [InlineData("part: hx8k", "part: HX8K")]
    [InlineData("J3", "'j3'")]
    [InlineData("mhz: 12", "mhz: 12.0")]
    [InlineData("3000000", "3_000_000")]
    [InlineData("version: 1\n", "")]
    public void Other_spellings_mean_the_same(string from, string to) =>
        Assert.Equal(Hx8k, Edited(from, to) with { Text = Hx8k.Text });

    [Theory]
    [InlineData("EMU1201", "the nearest is 'link.baud'", "baud", "bauds")]
    [InlineData("EMU1202", "has no 'clock.mhz'", ", mhz: 12", "")]
    [InlineData("EMU1203", "version cannot be '2'", "version: 1", "version: 2\nfuture: 1")]
    [InlineData("EMU1203", "hx8k.yaml:3", "part: hx8k", "part: xc7a35t")]
    [InlineData("EMU1203", "a mapping with the keys pin, mhz", "{ pin: J3, mhz: 12 }", "J3")]
    [InlineData("EMU1203", "one word", "J3", "\"J3\\nset_io x A1\"")]
    [InlineData("EMU1203", "one word", "ct256", "--run")]
    [InlineData("EMU1203", "nothing else in the file uses", "B12", "b10")]
    [InlineData("EMU1203", "4 clocks or more", "3000000", "4000000")]
    [InlineData("EMU1203", "standard rates", "3000000", "750000")]
    [InlineData("EMU1203", "within 2%", "3000000", "2500000")]
    [InlineData("EMU1203", "megahertz", "mhz: 12", "mhz: 12000000")]
    public void A_mistake_is_refused_with_its_remedy(string code, string text, string from, string to)
    {
        var diagnostic = Assert.Single(Assert.Throws<RefusalException>(() => Edited(from, to)).Diagnostics);

        Assert.Equal(code, diagnostic.Id);
        Assert.Contains(text, diagnostic.ToString(), StringComparison.Ordinal);
    }

    private static Board Edited(string from, string to) =>
        BoardFile.Parse("hx8k.yaml", Hx8k.Text.Replace(from, to, StringComparison.Ordinal));
}
