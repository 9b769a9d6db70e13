using Emu.Frontend;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Tests.Inputs;

public sealed class DesignFileTests : InputTest
{
    [Fact]
    public void Paths_start_from_the_file_and_images_are_sought_beside_it()
    {
        Touch("rtl/a.sv", "configs/cells.v");
        Folder.Write("rtl/rtl.f", "a.sv");
        Folder.Write("configs/soc.yaml", "version: 1\nfile_lists: ../rtl/rtl.f\nsources: [../top.sv]\ninclude_dirs: [inc]\nlibrary_files: cells.v");

        var spec = Read("configs/soc.yaml");

        Assert.Equal<string>(["rtl/a.sv", "top.sv"], spec.Sources);
        Assert.Equal<string>(["configs/inc"], spec.IncludeDirectories);
        Assert.Equal<string>(["configs/cells.v"], spec.LibraryFiles);
        Assert.Equal<string>(["configs"], spec.ImageDirectories);
    }

    [Theory]
    [InlineData("defines: [FAST, WIDTH=08, ON=1]")]
    [InlineData("defines: { FAST: , WIDTH: 08, ON: true }")]
    [InlineData("defines:\n  FAST:\n  WIDTH: '08'\n  ON: 1")]
    public void Pairs_are_a_list_or_a_mapping_and_keep_their_text(string defines)
    {
        Folder.Write("a.yml", $"sources: top.sv\n{defines}");

        Assert.Equal(new Dictionary<string, string?> { ["FAST"] = null, ["WIDTH"] = "08", ["ON"] = "1" }, Read("a.yml").Defines.ToDictionary());
    }

    [Fact]
    public void Flags_override_the_file_even_when_they_come_first()
    {
        Folder.Write("a.yaml", """
            sources: top.sv
            top: old
            parameters: { A: 1, B: 2 }
            clock: { fast: 10, slow: 30 }
            reset: rst=1:4
            plusargs: [+seed=1]
            include_dirs: old
            cut: [u_a, u_b]
            """);

        var settings = SettingsOf("--top", "new", "-GA=3", "--clock", "fast=6", "--reset", "rst=1:9", "+seed=2", "-Inew", "--cut", "u_c", "a.yaml");
        var spec = DesignSettings.ToSpec(settings);

        Assert.Equal("new", spec.Top);
        Assert.Equal(new Dictionary<string, string> { ["A"] = "3", ["B"] = "2" }, spec.Parameters.ToDictionary());
        Assert.Equal<ClockSpec>([new("fast", 6), new("slow", 30)], spec.Clocks);
        Assert.Equal<ResetSpec>([new("rst", true, 9)], spec.Resets);
        Assert.Equal<string>(["seed=2", "seed=1"], spec.Plusargs);
        Assert.Equal<string>(["new", "old"], spec.IncludeDirectories);
        Assert.Equal(["u_c"], settings.FlagsOrFile(RunFlags.Cut).Select(cut => cut.Value));
    }

    [Theory]
    [InlineData("EMU0102", "reset: rst", "reset cannot be 'rst'")]
    [InlineData("EMU0104", "file_lists: [none.f]", "'none.f'")]
    [InlineData("EMU0106", "file_lists: \"a\\0b\"", "NUL")]
    [InlineData("EMU0111", "parameters: { IMAGE: \"boot.hex\" }", "IMAGE: '\"boot.hex\"'")]
    [InlineData("EMU0113", "sources: again.sv", "uplicate key")]
    [InlineData("EMU0113", "\t- b.sv", "a tab")]
    [InlineData("EMU0113", "top:\u00A0a", "no-break space")]
    [InlineData("EMU0113", "top: a: b", "not valid")]
    [InlineData("EMU0113", "--- { top: a }", "second document")]
    [InlineData("EMU0114", "paramters: { A: 1 }", "the nearest is 'parameters'")]
    [InlineData("EMU0114", "yosys: ./program", "unknown key 'yosys'")]
    [InlineData("EMU0115", "top: [a, b]", "not a list")]
    [InlineData("EMU0113", "defines: &self [*self]", "stands for what holds it")]
    [InlineData("EMU0116", "version: 2", "reads version 1")]
    public void A_mistake_has_its_line(string code, string line, string mention)
    {
        Folder.Write("a.yaml", $"# A design\nsources: top.sv\n{line}\n");

        string message = Refusal(code, "a.yaml");

        Assert.Contains("a.yaml:3", message);
        Assert.Contains(mention, message);
    }

    [Theory]
    [InlineData("")]
    [InlineData("- top.sv")]
    [InlineData("sources: *.sv")]
    [InlineData("sources: [top.sv\ntop: a\n")]
    [InlineData("parameters: { A: 1\ntop: a\n")]
    [InlineData("sources:\n\t- top.sv")]
    public void A_file_that_is_not_a_mapping_is_refused(string text)
    {
        Folder.Write("a.yaml", text);

        Assert.Contains("a.yaml", Refusal("EMU0113", "a.yaml"));
    }

    [Fact]
    public void A_second_design_file_is_refused()
    {
        Folder.Write("a.yaml", "sources: top.sv");

        Assert.Contains("'b.yaml'", Refusal("EMU0112", "a.yaml", "b.yaml"));
    }
}
