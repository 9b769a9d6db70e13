using System.Text;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Tests.Inputs;

public sealed class FileListTests : InputTest
{
    [Theory]
    [InlineData("a b\tc\n\nd", "a", "b", "c", "d")]
    [InlineData("a // b\n# c\n/* d\ne */ f #g", "a", "f")]
    [InlineData("a// note\nb/* note */ c", "a", "b", "c")]
    [InlineData("rtl//a.v rtl/*.v b#1.v", "rtl//a.v", "rtl/*.v", "b#1.v")]
    [InlineData("\"my file.v\" 'your file.v' our\\ file.v -I\"a // b\"", "my file.v", "your file.v", "our file.v", "-Ia // b")]
    [InlineData("-GN=8'hff -GS='\"a b\"' -DT=\\\"c\\\"", "-GN=8'hff", "-GS=\"a b\"", "-DT=\"c\"")]
    [InlineData("a \\\n b\\\nrtl\\top.v", "a", "b", "rtl\\top.v")]
    public void Text_splits_into_words(string text, params string[] words) =>
        Assert.Equal(words, FileList.Split("a.f", text).Select(word => word.Text));

    [Fact]
    public void Only_a_capital_F_moves_the_start_of_paths()
    {
        Touch("ip/a.v", "ip/deep/b.v", "ip/cells.v", "shared.v");
        Folder.Write("ip/ip.f", "a.v +incdir+inc -y . -v cells.v -F deep/deep.f -f plain.f");
        Folder.Write("ip/deep/deep.f", "b.v ../../shared.v");
        Folder.Write("ip/plain.f", "top.sv");

        var spec = Read("-F", "ip/ip.f");

        Assert.Equal<string>(["ip/a.v", "ip/deep/b.v", "shared.v", "top.sv"], spec.Sources);
        Assert.Equal<string>(["ip/inc", "ip"], spec.IncludeDirectories);
        Assert.Equal<string>(["ip/cells.v"], spec.LibraryFiles);
    }

    [Fact]
    public void Two_dots_after_a_symbolic_link_lead_where_the_system_would_go()
    {
        Touch("vendor/top.sv");
        Folder.Write("vendor/lists/all.f", "../top.sv");
        Directory.CreateSymbolicLink(Folder["lists"], "vendor/lists");

        Assert.Equal<string>([Folder["vendor/top.sv"]], Read("-F", "lists/all.f").Sources);
    }

    [Fact]
    public void Variables_expand_without_splitting_and_system_tasks_stay()
    {
        Touch("my ip/a.v", "my ip/b.v", "my ip/c.v");
        Variables["IP"] = "my ip";
        Folder.Write("all.f", "$IP/a.v ${IP}/b.v $(IP)/c.v +incdir+$IP -DEND=$finish +image=${IP}/a.hex");

        var spec = Read("-f", "all.f");

        Assert.Equal<string>(["my ip/a.v", "my ip/b.v", "my ip/c.v"], spec.Sources);
        Assert.Equal<string>(["my ip"], spec.IncludeDirectories);
        Assert.Equal("$finish", spec.Defines["END"]);
        Assert.Equal<string>(["image=my ip/a.hex"], spec.Plusargs);
    }

    [Fact]
    public void A_path_written_on_windows_is_found()
    {
        Touch("rtl/a.v");
        Folder.Write("all.f", ".\\rtl\\a.v\r\n");

        Assert.Equal<string>(["rtl/a.v"], Read("-f", "all.f").Sources);
    }

    [Fact]
    public void A_list_may_be_named_twice()
    {
        Folder.Write("common.f", "top.sv");

        Assert.Equal<string>(["top.sv"], Read("-f", "common.f", "-F", "common.f").Sources);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Lists_and_design_files_mean_the_same_in_every_encoding(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Touch("mon cœur/déjà vu.sv");
        Save("mon cœur/liste.f", "// généré\u0085 not.sv\r\n\"déjà vu.sv\"\r\n");
        Save("mon cœur/été.yaml", "# généré\r\nfile_lists: [liste.f]\r\ntop: soc\r\n");

        var spec = Read("mon cœur/été.yaml");

        Assert.Equal<string>(["mon cœur/déjà vu.sv"], spec.Sources);
        Assert.Equal("soc", spec.Top);

        void Save(string file, string text) => File.WriteAllBytes(Folder[file], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);
    }

    [Theory]
    [InlineData("EMU0100", "--trace", "--trace")]
    [InlineData("EMU0101", "-y", "-y needs a value")]
    [InlineData("EMU0104", "none.sv", "'none.sv'")]
    [InlineData("EMU0104", "\e[32mtop.sv", "'\\u001b[32mtop.sv'")]
    [InlineData("EMU0104", "rtl/*.sv", "wildcards")]
    [InlineData("EMU0104", "beside.sv", "with -F instead of -f")]
    [InlineData("EMU0108", "$UNSET/a.sv", "UNSET is not set")]
    [InlineData("EMU0109", "/* open", "comment")]
    [InlineData("EMU0109", "\"open\nb\"", "quote")]
    [InlineData("EMU0110", "-f ./ip/all.f", "includes itself")]
    public void A_mistake_in_a_list_has_its_line(string code, string line, string mention)
    {
        Touch("ip/beside.sv");
        Folder.Write("ip/all.f", $"top.sv /* two\r\nlines */\r\n{line}");

        string message = Refusal(code, "-f", "ip/all.f");

        Assert.Contains("ip/all.f:3", message);
        Assert.Contains(mention, message);
    }

    [Fact]
    public void A_cycle_through_a_symbolic_link_is_refused()
    {
        Directory.CreateSymbolicLink(Folder["again"], ".");
        Folder.Write("all.f", "-F again/all.f");

        Assert.Contains("all.f:1", Refusal("EMU0110", "-F", "all.f"));
    }

    [Fact]
    public void A_binary_file_is_refused()
    {
        Folder.Write("all.f", "\u007fELF\0\0\0");

        Assert.Contains("all.f", Refusal("EMU0106", "-f", "all.f"));
    }
}
