using Emu.Testing;

namespace Emu.EndToEnd.Tests;

public sealed class BenchTests : IDisposable
{
    private readonly Counter design = new();

    public void Dispose() => design.Dispose();

    [Fact]
    public async Task Verilator_is_driven_with_the_same_clocks_resets_time_plusargs_and_images()
    {
        design.Folder.Write("my design/rom.hex", "11 22 33 44\n");
        design.Folder.Write("my design/a.yaml", "sources: top.sv\nclock: { a__clk: 10, slow: 14 }\nreset: rst_n=0:3\nparameters: { STEP: 0x3 }");
        design.Folder.Write("my design/top.sv", """
            `timescale 1ns / 1ps
            module top #(parameter STEP = 1) (input a__clk, slow, rst_n);
              logic [7:0] rom [4], count = 0, beats = 0;
              initial $readmemh("rom.hex", rom);
              always @(posedge slow) beats <= beats + 1;
              always @(posedge a__clk) begin
                count <= rst_n ? count + STEP : 0;
                if ($test$plusargs("talk")) $display("%m %0d: %0d %0d %h", $time, count, beats, rom[count[1:0]]);
              end
            endmodule
            """);

        var run = await design.Emu("bench", "my design/a.yaml", "+talk", "--cycles", "30", "--runs=1", "--verilator-threads", "1");

        Assert.StartsWith("top: 30 cycles, with the same output as Verilator 5", run.Expect(0).Output);
        Assert.Matches(@"\nratio to Verilator, 1 thread( +[\d.]+x){4}\n", run.Output);
        Assert.StartsWith("notice EMU0186", run.Errors);
    }

    [Fact]
    public async Task A_cut_run_is_also_compared_with_the_uncut_one()
    {
        var run = await design.Emu("bench", "top.sv", "--cut", "u_counter", "--engine", "interp", "--runs", "1", "--verilator-threads", "2");

        Assert.StartsWith("top: 4 cycles", run.Expect(0).Output);
        Assert.Contains("\nratio to Emu, interp, uncut ", run.Output);
        Assert.Contains("\nratio to Verilator, 2 threads ", run.Output);
    }

    [Fact]
    public async Task No_times_are_given_for_different_work()
    {
        design.Folder.Write("top.sv", Counter.Source.Replace("$display(\"count %0d\", count)", "$display(`WHO)", StringComparison.Ordinal));
        design.Folder.Write("who.sv", "`ifndef EMU\n`define WHO \"theirs\"\n`else\n`define WHO \"ours\"\n`endif\n");

        var run = await design.Emu("bench", "who.sv", "top.sv", "--runs", "1", "--verilator-threads", "1");

        Assert.Equal("", run.Expect(1).Output);
        Assert.Contains("EMU0182: the runs differ in line 1", run.Errors);
    }

    [Fact]
    public async Task A_design_that_fails_is_not_timed()
    {
        var run = await design.Emu("bench", "top.sv", "+fatal=1");

        Assert.Contains("gave up at 1", run.Expect(1).Errors);
    }

    [Theory]
    [InlineData("EMU0180", "exit 127")]
    [InlineData("EMU0180", "echo Verilator 4.038 2020-07-11")]
    [InlineData("EMU0181", "echo Verilator 5.006 2023-01-22; echo %Error: out of order >&2; exit 1")]
    public async Task A_Verilator_that_does_not_work_gives_status_3(string code, string script)
    {
        using var tools = new ScratchFolder();
        (await Launch.Run("sh", tools.Path, "-c", "printf '#!/bin/sh\\n%s\\n' \"$0\" > verilator && chmod +x verilator", script)).Expect(0);
        string path = $"PATH={tools.Path}:{Environment.GetEnvironmentVariable("PATH")}";

        var run = await Launch.Run("env", design.Folder.Path, path, Launch.EmuProgram, "bench", "top.sv", "--cycles", "0");

        Assert.Contains(code, run.Expect(3).Errors);
        Assert.Equal(code == "EMU0181", run.Errors.Contains("warning EMU0185", StringComparison.Ordinal));
    }
}
