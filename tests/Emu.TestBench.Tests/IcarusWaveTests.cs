using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Waves;
using Emu.Testing;

namespace Emu.TestBench.Tests;

/// <summary>Icarus dumps a design under a timed test bench. Emu replays that dump's inputs, and must dump the same.</summary>
public sealed class IcarusWaveTests : IDisposable
{
    private const int Cycles = 60;

    private const string Design = """
        module stage(input clk, input rst, input [7:0] d, output reg [7:0] q = 0);
          reg [7:0] ram[0:3];
          initial for (int i = 0; i < 4; i++) ram[i] = 0;
          wire [7:0] row = ram[d[1:0]];
          always @(posedge clk) ram[q[1:0]] <= d;
          always @(posedge clk or posedge rst) if (rst) q <= 0; else q <= q + d + row;
        endmodule

        module top(input clk, input other, input rst, input [7:0] data, output [7:0] out);
          wire [23:0] chain;
          reg [9:2] fallen = 0;
          reg [69:0] wide = 1;
          reg [3:0] slow = 0, apart = 0;
          reg half = 0, open = 0;
          wire gated = clk & open;
          assign chain[7:0] = data;
          assign out = chain[23:16] ^ fallen;
          for (genvar i = 0; i < 2; i++) begin : g
            wire odd = ^chain[8*i +: 8];
            stage u(clk, rst, chain[8*i +: 8], chain[8*i+8 +: 8]);
          end
          always @(negedge clk) fallen <= chain[15:8];
          always @(posedge clk) half <= ~half;
          always @(posedge half) slow <= slow + 1;
          always_latch if (!clk) open = data[0];
          always @(posedge gated) wide <= {wide[61:0], out};
          always @(posedge other) apart <= apart + slow;
        endmodule
        """;

    private const string Bench = """
        module tb;
          reg clk = 0, other = 0, rst = 1;
          reg [7:0] data = 1;
          top top(clk, other, rst, data, );
          always #5 clk = ~clk;
          always #(`HALF) other = ~other;
          initial begin
            $dumpfile("icarus.vcd");
            $dumpvars(0, top);
            #30 rst <= 0;
            repeat (57) #10 data <= $random;
            $finish;
          end
        endmodule
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("emu.vcd", 5, "Interpreter", "")]
    [InlineData("emu.fst", 5, "Native", "g[0].u,g[1].u")]
    [InlineData("emu.fst", 7, "Jit", "")]
    [InlineData("emu.vcd", 7, "Interpreter", "g[1].u")]
    public void Every_signal_changes_when_and_as_in_icarus(string file, int otherHalfPeriod, string engine, string cut)
    {
        folder.Write("top.sv", Design);
        folder.Write("tb.sv", Bench);
        Tool.Run(folder.Path, "iverilog", "-g2012", $"-DHALF={otherHalfPeriod}", "-o", "sim", "tb.sv", "top.sv");
        Tool.Run(folder.Path, "vvp", "sim");

        var cache = ContentCache.ForUser();
        var spec = DesignSettings.Read(["top.sv", "--top", "top", "--clock", "clk=10", "--clock", $"other={2 * otherHalfPeriod}", "--reset", "rst=1:3"], folder.Path);
        var design = DesignLoader.Load(spec with { NameHighPhase = true }, cache, SilentReporter.Instance);
        design = Stimuli.Apply(design, new StimulusOptions { Replay = new ReplaySpec(folder["icarus.vcd"]) }, SilentReporter.Instance);
        using (var recorder = WaveRecorder.Attach(design, new WaveOptions(folder[file]), SilentReporter.Instance))
        {
            new Emulator(new EngineFactory(cache, SilentReporter.Instance)).Run(recorder.Netlist, new RunOptions
            {
                Cycles = Cycles,
                Engine = Enum.Parse<EngineKind>(engine),
                Cut = [.. cut.Split(',', StringSplitOptions.RemoveEmptyEntries)],
                Observers = [recorder],
            });
        }

        var expected = Read("icarus.vcd").Where(trace => !trace.Key.Contains('$', StringComparison.Ordinal)).ToDictionary(trace => trace.Key["tb.".Length..], trace => trace.Value);
        var actual = Read(file);
        Assert.Equal(expected.Keys.Order(), actual.Keys.Order());
        Assert.All(expected, trace => Assert.Equal(trace.Value, actual[trace.Key]));
    }

    /// <summary>The changes of each variable, as text, without glitches within one time.</summary>
    private Dictionary<string, string> Read(string file)
    {
        string text = file.EndsWith(".fst", StringComparison.Ordinal) ? Tool.Run(folder.Path, "fst2vcd", file) : File.ReadAllText(folder[file]);
        var dump = new VcdReader(file, new StringReader(text));
        var changes = dump.Changes().Where(change => change.Time < 10 * Cycles).ToLookup(change => change.Code);
        return dump.Variables.ToDictionary(variable => $"{variable.Scope}.{variable.Name}", variable =>
        {
            var settled = changes[variable.Code].GroupBy(change => change.Time).Select(instant => instant.Last()).ToList();
            return string.Join(' ', settled.Where((change, index) => index == 0 || change.Value != settled[index - 1].Value).Select(change => $"{change.Time}:{change.Value}"));
        });
    }
}
