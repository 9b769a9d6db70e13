using System.Numerics;
using Emu.Testing;

namespace Emu.TestBench.Tests;

public sealed class BenchTests : IDisposable
{
    private const string Design = """
        module part(input clk, input [7:0] step, output logic [7:0] total = 0);
          wire [7:0] next = total + step;
          always @(posedge clk) total <= next;
        endmodule

        module top(input clk, input rst, input [7:0] step, input [99:0] wide, input stop, input die, output [99:0] flipped);
          logic [15:0] ram[20:23];
          logic [7:0] total;
          wire [15:0] row = ram[20 + total[1:0]];
          assign flipped = ~wide;
          for (genvar i = 0; i < 1; i++) begin : g
            part u(clk, step, total);
          end
          always @(posedge clk) begin
            if (step != 0) ram[20 + total[1:0]] <= {8'hab, total};
            if (stop) begin $display("stop é %0d", total); $finish; end
            if (die) $fatal(1, "died at %0d", total);
          end
        endmodule
        """;

    private readonly ScratchFolder folder = new();
    private readonly StringWriter output = new();

    public void Dispose()
    {
        folder.Dispose();
        output.Dispose();
    }

    [Theory]
    [InlineData("interp")]
    [InlineData("jit")]
    [InlineData("native")]
    public void Peeks_see_pokes_at_once_and_snapshots_go_both_ways(string engine)
    {
        using var bench = Load(engine);
        bench.Poke("step", 3);
        bench.Poke("wide", -2);
        Assert.Equal((3UL, 0UL, BigInteger.One), (bench.Peek("g[0].u.next"), bench.Peek("top.total"), bench.PeekWide("flipped")));

        bench.Step(2);
        var early = bench.Save();
        bench.Poke("step", 1);
        bench.Poke("g[0].u.total", 101);
        bench.Step();
        var late = bench.Save();
        Assert.Equal((3L, 102UL, 0xab65UL), (bench.Cycle, bench.Peek("total"), bench.Peek("ram", 21)));

        bench.Restore(early);
        Assert.Equal((2L, 3UL, 0UL, 0xab03UL), (bench.Cycle, bench.Peek("step"), bench.Peek("ram", 21), bench.Peek("ram", 23)));
        bench.Step();
        Assert.Equal(9UL, bench.Peek("total"));

        bench.Restore(late);
        bench.Poke("ram", 22, 77);
        Assert.Equal((102UL, 77UL), (bench.Peek("total"), bench.Peek("row")));
    }

    [Fact]
    public void A_stop_holds_until_a_restore()
    {
        using var bench = Load();
        bench.Poke("step", 1);
        bench.Step(4);
        var before = bench.Save();

        bench.Poke("stop", 1);
        bench.Step(100);
        Assert.Equal((true, 5L, "stop é 4\n"), (bench.HasFinished, bench.Cycle, output.ToString()));
        Assert.Equal("EMU0663", CodeOf(() => bench.Step()));

        bench.Restore(before);
        bench.Poke("die", 1);
        var failure = Assert.Throws<BenchException>(() => bench.Step());
        Assert.Equal("error EMU0501: died at 4\n  top.sv:17  in top, at cycle 4", failure.Message);
        Assert.Equal("EMU0663", CodeOf(() => bench.Step()));
    }

    [Fact]
    public void A_file_takes_the_state_to_another_bench()
    {
        using var saver = Load();
        using var recording = Load(waves: "w.vcd");
        saver.Poke("step", 3);
        saver.Step(2);
        saver.SaveFile("two.snap");

        recording.RestoreFile("two.snap");
        recording.Poke("step", 1);
        recording.Step();

        Assert.Equal((3L, 7UL, 0xab03UL), (recording.Cycle, recording.Peek("total"), recording.Peek("ram", 23)));
        Assert.Equal("EMU0664", CodeOf(() => recording.RestoreFile("two.snap")));
        saver.Poke("stop", 1);
        saver.Step();
        Assert.Equal("EMU0666", CodeOf(() => saver.SaveFile("two.snap")));
    }

    [Fact]
    public void A_program_covers_what_the_memory_holds()
    {
        using var bench = Load();
        bench.Poke("ram", 21, 0x1234);
        File.WriteAllBytes(folder["p.bin"], [1, 2, 3]);
        bench.LoadProgram("p.bin", "ram");
        Assert.Equal((0x0201UL, 0x1203UL), (bench.Peek("ram", 20), bench.Peek("ram", 21)));

        File.WriteAllBytes(folder["big.bin"], new byte[9]);
        Assert.Equal("EMU0611", CodeOf(() => bench.LoadProgram("big.bin", "ram")));
        Assert.Equal(0x0201UL, bench.Peek("ram", 20));
    }

    [Fact]
    public void Mistakes_have_codes()
    {
        using var bench = Load();
        using var recording = Load(waves: "w.vcd");
        Assert.Contains("did you mean 'total'", Assert.Throws<BenchException>(() => bench.Peek("totl")).Message, StringComparison.Ordinal);
        Assert.Equal("EMU0604", CodeOf(() => bench.Poke("step", 256)));
        Assert.Equal("EMU0660", CodeOf(() => bench.Poke("row", 0)));
        Assert.Equal("EMU0660", CodeOf(() => bench.Poke("rst", 0)));
        Assert.Equal("EMU0661", CodeOf(() => bench.Peek("wide")));
        Assert.Equal("EMU0662", CodeOf(() => bench.Peek("ram", 3)));
        Assert.Equal("EMU0664", CodeOf(() => bench.Restore(recording.Save())));
        Assert.Equal("EMU0664", CodeOf(() => recording.Restore(recording.Save())));
        Assert.StartsWith("EMU01", CodeOf(() => Bench.Load("absent.sv").Dispose()), StringComparison.Ordinal);
    }

    [Fact]
    public void Waves_show_the_pokes()
    {
        using (var bench = Load(waves: "w.vcd"))
        {
            bench.Step();
            bench.Poke("step", 0b101101);
            bench.Step();
        }

        Assert.Matches("#10\n[^#]*b101101 ", File.ReadAllText(folder["w.vcd"]));
    }

    [Fact]
    public void A_design_file_serves_but_its_stimulus_does_not()
    {
        folder.Write("top.sv", Design);
        folder.Write("top.yaml", "sources: [top.sv]\ntop: top\nengine: interp\ncycles: 1\ninputs: { step: 5 }\n");
        using var bench = Bench.Load(new BenchOptions { WorkingDirectory = folder.Path, Error = output }, "top.yaml");
        bench.Step(3);
        Assert.Equal((3L, 0UL), (bench.Cycle, bench.Peek("step")));
        Assert.StartsWith("warning EMU0665: a test bench does not use 'inputs'\n  top.yaml:5", output.ToString(), StringComparison.Ordinal);
    }

    private static string CodeOf(Action mistake) => Assert.Throws<BenchException>(mistake).Code;

    private Bench Load(string engine = "interp", string? waves = null)
    {
        folder.Write("top.sv", Design);
        var options = new BenchOptions { WorkingDirectory = folder.Path, Output = output, Waves = waves };
        return Bench.Load(options, "top.sv", "--top", "top", "--reset", "rst=1:1", "--engine", engine);
    }
}
