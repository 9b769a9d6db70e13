using Emu.Frontend;

namespace Emu.Cli.Tests.Inputs;

public sealed class FlagTests : InputTest
{
    [Fact]
    public void Macros_come_from_both_spellings_and_the_last_wins()
    {
        var defines = Read("top.sv", "-DA=1", "+define+B+C=x=y+TEXT=\"a+b\"+", "-DA=2+2", "-DEMPTY=", "-D", "APART").Defines;

        Assert.Equal(
            new Dictionary<string, string?> { ["A"] = "2+2", ["B"] = null, ["C"] = "x=y", ["TEXT"] = "\"a+b\"", ["EMPTY"] = "", ["APART"] = null },
            defines.ToDictionary());
    }

    [Fact]
    public void Folders_keep_their_order_and_serve_both_searches()
    {
        var spec = Read("top.sv", "-y", "lib", "+incdir+b+a", "-Ic/", "-Ib", "+libext+.v+.vlib");

        Assert.Equal<string>(["b", "a", "c", "lib"], spec.IncludeDirectories);
        Assert.Equal<string>(["lib", "b", "a", "c"], spec.LibraryDirectories);
        Assert.Equal<string>([".v", ".vlib"], spec.LibraryExtensions);
    }

    [Fact]
    public void A_source_is_also_sought_in_the_search_folders_and_is_read_once()
    {
        Touch("lib/cell.v", "lib/pads.v");

        var spec = Read("top.sv", "cell.v", "./top.sv", Folder["top.sv"], "-y", "lib", "-v", "pads.v");

        Assert.Equal<string>(["top.sv", "lib/cell.v"], spec.Sources);
        Assert.Equal<string>(["lib/pads.v"], spec.LibraryFiles);
    }

    [Fact]
    public void Any_other_word_with_a_plus_is_a_plusarg() =>
        Assert.Equal<string>(["sum=1+2", "incdirs", "define", "cost=${X}"], Read("top.sv", "+sum=1+2", "+incdirs", "+define", "+cost=${X}").Plusargs);

    [Theory]
    [InlineData("-GN=-3", "-3")]
    [InlineData("-GN=8'hff", "8'hff")]
    [InlineData("-GN=1.5e3", "1.5e3")]
    [InlineData("-GN=\"a b.hex\"", "\"a b.hex\"")]
    [InlineData("-GN=0xFF", "32'shff")]
    public void A_parameter_is_verilog_text(string flag, string value) => Assert.Equal(value, Read("top.sv", flag).Parameters["N"]);

    [Fact]
    public void Clocks_resets_and_seeds_are_parsed()
    {
        var spec = Read(
            "top.sv", "--top-module", "soc", "--clock", "b", "--clock=a=14", "--clock", "b=10",
            "--reset", "rst_n=0:1_000", "--init", "random:0x10", "--seed=7");

        Assert.Equal("soc", spec.Top);
        Assert.Equal<ClockSpec>([new("b", 10), new("a", 14)], spec.Clocks);
        Assert.Equal<ResetSpec>([new("rst_n", false, 1000)], spec.Resets);
        Assert.Equal(new InitPolicy(InitKind.Random, 16), spec.Init);
        Assert.Equal(7UL, spec.Seed);
    }

    [Fact]
    public void Lint_switches_change_nothing() => Assert.Equal<string>(["top.sv"], Read("-Wall", "-Wno-fatal", "-sv", "top.sv").Sources);

    [Fact]
    public void A_dollar_on_the_command_line_stays_text()
    {
        Touch("$HOME é.sv");

        Assert.Equal<string>(["$HOME é.sv"], Read("$HOME é.sv").Sources);
    }

    [Theory]
    [InlineData("EMU0100", "the nearest is '--cycles'", "top.sv", "--cylces=4")]
    [InlineData("EMU0101", "write --top MODULE", "top.sv", "--top")]
    [InlineData("EMU0101", "--top needs a value", "top.sv", "--top", "--cycles", "4")]
    [InlineData("EMU0102", "rst=1:4", "top.sv", "--reset", "rst=2:4")]
    [InlineData("EMU0102", "rst=1:4", "top.sv", "--reset", "rst")]
    [InlineData("EMU0102", "PERIOD", "top.sv", "--clock", "clk=0")]
    [InlineData("EMU0102", "random:SEED", "top.sv", "--init", "random")]
    [InlineData("EMU0102", "64 bits", "top.sv", "--seed", "18446744073709551616")]
    [InlineData("EMU0102", "interp, jit, native", "top.sv", "--engine", "fast")]
    [InlineData("EMU0102", "identifier", "top.sv", "-DA B=1")]
    [InlineData("EMU0102", "NAME=VALUE", "top.sv", "-GN")]
    [InlineData("EMU0102", "a path", "")]
    [InlineData("EMU0103", "no sources", "--top", "top")]
    [InlineData("EMU0104", "the nearest in that folder is 'top.sv'", "tpo.sv")]
    [InlineData("EMU0104", "file list 'none.f'", "-f", "none.f")]
    [InlineData("EMU0105", "it is a folder", ".")]
    [InlineData("EMU0107", "-f files.f", "files.f")]
    [InlineData("EMU0107", "Emu drives the design itself", "top.sv", "main.cpp")]
    [InlineData("EMU0111", "-GIMAGE='\"sw/boot.hex\"'", "top.sv", "-GIMAGE=sw/boot.hex")]
    public void A_mistake_is_named_with_its_remedy(string code, string mention, params string[] arguments) =>
        Assert.Contains(mention, Refusal(code, arguments));
}
