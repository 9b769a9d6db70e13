using Emu.Frontend.Lowering;

namespace Emu.EndToEnd.Tests;

public sealed class RunTests : IDisposable
{
    private readonly Counter design = new();

    public void Dispose() => design.Dispose();

    [Fact]
    public async Task A_run_prints_what_the_design_prints_and_nothing_else()
    {
        var run = await design.Emu("run", "top.sv", "--summary", "summary.json");

        Assert.Equal(new Ended(0, "count 0\ncount 1\ncount 2\ncount 3\n", ""), run);
        Assert.Equal(1, design.Summary.GetProperty("version").GetInt32());
        Assert.Equal("finished", design.Summary.GetProperty("status").GetString());
        Assert.Equal(4, design.Summary.GetProperty("cycles").GetInt64());
        Assert.True(design.Summary.GetProperty("start_seconds").GetDouble() > 0);
        Assert.True(design.Summary.GetProperty("run_seconds").GetDouble() > 0);
        Assert.False(design.Summary.TryGetProperty("state_hash", out _));
    }

    [Fact]
    public async Task The_state_hash_depends_on_the_cycle_and_not_on_the_cut_or_engine()
    {
        string? uncut = await HashAt(20, "--engine", "interp");
        Assert.Equal("interp", design.Summary.GetProperty("partitions")[0].GetProperty("engine").GetString());

        Assert.NotEqual(uncut, await HashAt(21));
        Assert.Equal(uncut, await HashAt(20, "--cut", "u_counter", "--nodes", "2", "--link-delay", "1ms"));
        var partitions = design.Summary.GetProperty("partitions").EnumerateArray();
        Assert.Equal(2, partitions.DistinctBy(partition => partition.GetProperty("node").GetString()).Count());
    }

    [Fact]
    public async Task A_failure_gives_its_message_instance_line_and_cycle()
    {
        var run = await design.Emu("run", "top.sv", "+fatal=2", "--summary", "summary.json");

        Assert.Contains($"gave up at 2\n  top.sv:{Counter.FatalLine}  in top, at cycle 2", run.Expect(1).Errors);
        Assert.Equal("failed", design.Summary.GetProperty("status").GetString());
        Assert.Equal(Counter.FatalLine, design.Summary.GetProperty("failure").GetProperty("line").GetInt32());
    }

    [Theory]
    [InlineData("'missing.sv'", "missing.sv")]
    [InlineData("broken.sv:2", "broken.sv")]
    [InlineData("'top'", "top.sv", "--top", "tpo")]
    [InlineData("'u_counter'", "top.sv", "--cut", "u_conuter")]
    [InlineData("EMU_NEVER_SET", "-f", "list.f")]
    [InlineData("'--cycles'", "top.sv", "--cycle", "5")]
    public async Task A_mistake_gives_one_message_and_status_2(string mention, params string[] arguments)
    {
        design.Folder.Write("broken.sv", "module top (input clk);\n  wire a = ;\nendmodule\n");
        design.Folder.Write("list.f", "$EMU_NEVER_SET/top.sv");
        design.Folder.Write("summary.json", "left by an earlier run");

        var run = await design.Emu(["run", .. arguments, "--summary", "summary.json"]);

        Assert.Equal("", run.Expect(2).Output);
        Assert.StartsWith("error EMU", Assert.Single(run.Errors.Split('\n'), line => line is [not ' ', ..]));
        Assert.Contains(mention, run.Errors);
        Assert.DoesNotContain("   at ", run.Errors);
        Assert.Equal("error", design.Summary.GetProperty("status").GetString());
    }

    [Fact]
    public async Task A_design_that_is_refused_while_it_runs_gives_status_2_and_its_cycle()
    {
        design.Folder.Write("ring.sv", """
            module ring (input clk);
              logic a = 0, b = 0, go = 0;
              always @(posedge clk) go <= 1;
              wire tick = go & (a == b), tock = a != b;
              always @(posedge tick) a <= !a;
              always @(posedge tock) b <= !b;
              always @(posedge clk) $display("%b", a);
            endmodule
            """);
        var expected = LoweringDiagnostics.EdgesDoNotSettle([]);

        var run = await design.Emu("run", "ring.sv", "--cycles", "5", "--summary", "summary.json");

        Assert.Equal(313, expected.Code);
        Assert.Contains(expected.Message, run.Expect(2).Errors);
        Assert.Contains("ring.sv:4  in ring, at cycle 0", run.Errors);
        Assert.Equal("error", design.Summary.GetProperty("status").GetString());
    }

    [Fact]
    public async Task A_design_file_runs_from_anywhere_whatever_its_path_holds()
    {
        const string Folder = "mes cœurs; $(x) 'é'";
        design.Folder.Write($"{Folder}/rtl/mon top.sv", Counter.Source);
        design.Folder.Write($"{Folder}/a.yaml", "\uFEFFsources: [rtl/mon top.sv]\r\nplusargs: { last: 9, every: 2 }\r\ncycles: 100\r\n");

        var run = await design.Emu("run", $"{Folder}/a.yaml", "--cycles", "5");

        Assert.Equal("count 0\ncount 2\ncount 4\n", run.Expect(0).Output);
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    [InlineData("TERM", 143, "--cut", "u_counter", "--nodes", "2")]
    public async Task A_signal_ends_the_run_cleanly_and_leaves_no_process(string signal, int status, params string[] flags)
    {
        string[] arguments = ["run", "top.sv", "+last=-1", "+every=1000000000", "--summary", "summary.json", .. flags];
        using var emu = Launch.Interruptible(design.Folder.Path, arguments);
        Assert.Equal("count 0", await emu.FirstLine());
        string[] children = emu.Children;

        (await Launch.Run("sh", "/", "-c", $"kill -{signal} {emu.Id}")).Expect(0);
        var run = await emu.End();

        Assert.StartsWith("notice EMU0154: interrupted after", run.Expect(status).Errors);
        Assert.Equal("error", design.Summary.GetProperty("status").GetString());
        Assert.True(design.Summary.GetProperty("cycles").GetInt64() > 0);
        Assert.DoesNotContain(children, child => Directory.Exists($"/proc/{child}"));
    }

    [Fact]
    public async Task An_uncut_run_of_a_cached_design_loads_no_library_that_it_does_not_need()
    {
        (await design.Emu("run", "top.sv")).Expect(0);
        using var emu = new Launch(Launch.EmuProgram, design.Folder.Path, "run", "top.sv", "+last=-1");
        Assert.Equal("count 0", await emu.FirstLine());

        string mapped = File.ReadAllText($"/proc/{emu.Id}/maps");

        Assert.Contains("Emu.Runtime.dll", mapped);
        Assert.DoesNotMatch(@"(Orleans|Grpc|Serilog|AspNetCore|YamlDotNet|libwasmtime)[^/\n]*\.(dll|so)", mapped);
    }

    [Fact]
    public async Task A_run_ends_quietly_when_its_reader_goes()
    {
        using var emu = new Launch(Launch.EmuProgram, design.Folder.Path, "run", "top.sv", "+last=-1");
        Assert.Equal("count 0", await emu.FirstLine());

        Assert.Equal(new Ended(141, "", ""), await emu.End(readOutput: false));
    }

    private async Task<string?> HashAt(long cycles, params string[] flags)
    {
        (await design.Emu(["run", "top.sv", "+last=100", "--cycles", $"{cycles}", "--summary", "summary.json", .. flags])).Expect(0);
        Assert.Equal("limit", design.Summary.GetProperty("status").GetString());
        Assert.Equal(cycles, design.Summary.GetProperty("cycles").GetInt64());
        return design.Summary.GetProperty("state_hash").GetString();
    }
}
