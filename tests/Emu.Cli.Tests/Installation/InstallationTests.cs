using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Cli.Tests.Installation;

public sealed class InstallationTests : IDisposable
{
    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Theory]
    [InlineData("rst", "rst", "high")]
    [InlineData("rst_ni", "!rst_ni", "low")]
    [InlineData("aresetn", "!aresetn", "low")]
    [InlineData("i_sys_reset", "i_sys_reset", "high")]
    public void Init_writes_a_design_file_that_does_what_the_flags_do(string reset, string isActive, string level)
    {
        desk.Folder.Write("my rtl/include/step.svh", "`define STEP (`BASE + N)");
        desk.Folder.Write("my rtl/files.f", "+incdir+include 'top #1.sv'");
        desk.Folder.Write("my rtl/top #1.sv", $"""
            `include "step.svh"
            module top #(N = 1) (input clk, {reset}, first, burst);
              logic [7:0] count;
              always @(posedge clk) count <= {isActive} ? 100 : count + `STEP + first + burst;
              always @(posedge clk) if (!({isActive})) $display("%0d", count);
            endmodule
            """);
        Directory.CreateDirectory(desk.Folder["sim"]);

        string told = desk.Expect(ExitStatus.Success, "init", "-F", "my rtl/files.f", "-DBASE=2", "-GN=3", "--out", "sim/top.yaml");

        Assert.Contains($"'{reset}' is taken for a reset, active {level}", told);
        Assert.Contains("'first', 'burst'", told);
        Assert.Equal("100\n105\n", desk.Expect(ExitStatus.Success, "run", "sim/top.yaml", "--cycles", "6", "--engine", "interp"));
    }

    [Fact]
    public void Init_replaces_nothing_and_writes_nothing_for_a_faulty_design()
    {
        desk.Folder.Write("top.sv", "module top; missing u(); endmodule");
        desk.Folder.Write("configs/soc4.yaml", "mine");

        desk.Expect(ExitStatus.InputRefused, "init", "top.sv");
        Assert.Contains("EMU0158", desk.Expect(ExitStatus.InputRefused, "init", "top.sv", "--out", "configs/soc4.yaml"));
        Assert.Contains("EMU0158", desk.Expect(ExitStatus.InputRefused, "init", "--example", "."));
        Assert.Equal(2, Directory.GetFiles(desk.Folder.Path, "*", SearchOption.AllDirectories).Length);
        Assert.Equal("mine", File.ReadAllText(desk.Folder["configs/soc4.yaml"]));
    }

    [Fact]
    public void The_copy_of_the_example_runs()
    {
        desk.Expect(ExitStatus.Success, "init", "--example", "copy");

        Assert.Contains("PASS", desk.Expect(ExitStatus.Success, "run", "copy/configs/selftest.yaml", "--engine", "jit"));
    }

    [Fact]
    public void The_doctor_finds_the_tools_that_the_tests_need() =>
        Assert.Matches(@"C compiler .* /.*\n(.*\n)*IceStorm's chipdb +the virtual board +/", desk.Expect(ExitStatus.Success, "doctor"));

    [Fact]
    public void Trimming_deletes_the_oldest_entries_and_Yosys_last_and_nothing_else()
    {
        using var root = new ScratchFolder();
        using var own = new Desk { Cache = new ContentCache(root.Path) };
        string[] entries = [.. new[] { "yosys", "kernels", "netlists" }.Select(area => root.Write($"{area}/{ContentCache.KeyOf(area)}", new string('x', 1024)))];
        string[] foreign = [root.Write("kernels/notes.txt", "mine"), root.Write($"photos/{ContentCache.KeyOf("a")}", "mine")];
        foreach (var (age, entry) in entries.Index())
        {
            File.SetLastWriteTimeUtc(entry, DateTime.UnixEpoch.AddDays(age));
            File.SetLastAccessTimeUtc(entry, DateTime.UnixEpoch);
        }

        Assert.Matches(@"all +3 +3 KiB", own.Expect(ExitStatus.Success, "cache"));
        Assert.StartsWith("Deleted 1 KiB", own.Expect(ExitStatus.Success, "cache", "--trim", "2KiB"));
        Assert.Equal([true, false, true], entries.Select(File.Exists));
        own.Expect(ExitStatus.InputRefused, "cache", "--trim", "all");
        own.Expect(ExitStatus.Success, "cache", "--trim", "0");
        Assert.Equal(foreign, entries.Concat(foreign).Where(File.Exists));
    }
}
