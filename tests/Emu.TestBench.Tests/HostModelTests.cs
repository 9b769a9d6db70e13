using Emu.Testing;

namespace Emu.TestBench.Tests;

public sealed class HostModelTests : IDisposable
{
    /// <summary>A path goes through both instances, and back into the first, within one cycle.</summary>
    private const string Design = """
        module mixer(input clk, input [7:0] a, input [7:0] b, output [7:0] x, output [7:0] y, output spare, input [2:0] unused);
          logic [7:0] state = 0;
          assign x = a + state;
          assign y = b ^ state;
          assign spare = 0;
          always @(posedge clk) state <= state + a + b;
        endmodule

        module top(input clk, input other, input [7:0] seed, output [7:0] result);
          logic [7:0] x0, x1, y1, held = 1;
          mixer u0(.clk(`CLOCK), .a(seed + held), .b(x1), .x(x0), .y(result), .spare());
          mixer u1(.clk(clk), .a(x0 * 8'd3), .b(held), .x(x1), .y(y1), .spare());
          always @(posedge clk) begin
            held <= result - y1;
            $display("%0d %0d", result, y1);
          end
        endmodule
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("interp")]
    [InlineData("native")]
    public void Models_behave_as_the_rtl_that_they_replace(string engine)
    {
        using var expected = new StringWriter();
        using var actual = new StringWriter();
        using var rtl = Load(null, expected);
        using var modelled = Load(ports => new Mixer(ports), actual, "--engine", engine);
        var random = new Random(7);
        var saved = (Rtl: rtl.Save(), Modelled: modelled.Save());
        for (int round = 0; round < 200; round++)
        {
            int seed = random.Next(256);
            int cycles = random.Next(4);
            rtl.Poke("seed", seed);
            modelled.Poke("seed", seed);
            Assert.Equal((rtl.Peek("result"), rtl.Peek("u1.a")), (modelled.Peek("result"), modelled.Peek("u1.a")));
            rtl.Step(cycles);
            modelled.Step(cycles);
            if (round % 50 == 10)
            {
                saved = (rtl.Save(), modelled.Save());
            }
            else if (round % 50 == 30)
            {
                rtl.Restore(saved.Rtl);
                modelled.Restore(saved.Modelled);
            }
        }

        Assert.InRange(expected.ToString().Length, 1000, 5000);
        Assert.Equal(expected.ToString(), actual.ToString());
    }

    [Theory]
    [InlineData("forgets", "EMU0671", "does not declare y")]
    [InlineData("misspells", "EMU0671", "did you mean 'clk'")]
    [InlineData("hides", "EMU0672", "'u0.x' reads 'u0.a'")]
    [InlineData("pries", "EMU0673", "u0.a")]
    [InlineData("loops", "EMU0674", "u0.x -> u1.a -> u1.x -> u0.b -> u0.x")]
    [InlineData("overflows", "EMU0604", "u0.x")]
    public void A_wrong_model_is_refused(string flaw, string code, string said)
    {
        var refusal = Assert.Throws<BenchException>(() =>
        {
            using var bench = Load(ports => new Mixer(ports, flaw), TextWriter.Null);
            bench.Step();
        });
        Assert.Equal(code, refusal.Code);
        Assert.Contains(said, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("-DCLOCK=clk&seed[0]")]
    [InlineData("--clock=other=7")]
    public void A_clock_that_a_model_cannot_follow_is_refused(string flag) =>
        Assert.Equal("EMU0675", Assert.Throws<BenchException>(() => Load(ports => new Mixer(ports), TextWriter.Null, flag)).Code);

    [Fact]
    public void A_model_needs_an_instance()
    {
        folder.Write("top.sv", "module mixer(input a); endmodule\nmodule top(input a); endmodule");
        var options = new BenchOptions { WorkingDirectory = folder.Path, Models = { ["mixer"] = ports => new Mixer(ports) } };
        Assert.Equal("EMU0670", Assert.Throws<BenchException>(() => Bench.Load(options, "top.sv", "--top", "top")).Code);
    }

    [Fact]
    public void After_a_model_throws_only_a_restore_goes_on()
    {
        using var bench = Load(ports => new Mixer(ports, "throws"), TextWriter.Null);
        var start = bench.Save();
        Assert.Throws<TimeoutException>(() => bench.Step(10));
        Assert.Equal("EMU0663", Assert.Throws<BenchException>(() => bench.Step()).Code);

        bench.Restore(start);
        bench.Step();
        Assert.Equal(1, bench.Cycle);
    }

    [Fact]
    public void A_peek_through_a_chain_of_models_evaluates_each_output_once()
    {
        folder.Write("top.sv", """
            module stage(input [7:0] a, input [7:0] b, output [7:0] x, output [7:0] y); endmodule
            module top(input [7:0] seed, output [7:0] result);
              wire [87:0] x, y;
              assign {x[7:0], y[7:0], result} = {seed, seed, x[87:80]};
              for (genvar i = 0; i < 10; i++) stage u(x[8*i+:8], y[8*i+:8], x[8*i+8+:8], y[8*i+8+:8]);
            endmodule
            """);
        int evaluations = 0;
        var options = new BenchOptions { WorkingDirectory = folder.Path, Models = { ["stage"] = ports => new Stage(ports, () => evaluations++) } };
        using var bench = Bench.Load(options, "top.sv", "--top", "top", "--engine", "interp");
        foreach (int seed in new[] { 3, 5 })
        {
            bench.Poke("seed", seed);
            evaluations = 0;

            Assert.Equal(seed + 10, (int)bench.Peek("result"));
            Assert.InRange(evaluations, 1, 20);
        }
    }

    private Bench Load(Func<ModelPorts, IHostModel>? model, TextWriter output, params string[] flags)
    {
        folder.Write("top.sv", Design);
        var options = new BenchOptions { WorkingDirectory = folder.Path, Output = output };
        if (model is not null)
        {
            options.Models["mixer"] = model;
        }

        return Bench.Load(options, ["top.sv", "--top", "top", "--clock", "clk", "-DCLOCK=clk", "--engine", "interp", .. flags]);
    }

    private sealed class Stage : IHostModel
    {
        public Stage(ModelPorts ports, Action evaluated)
        {
            var (a, b) = (ports.Input("a"), ports.Input("b"));
            ports.Output("x", Next, a, b);
            ports.Output("y", Next, a, b);

            ulong Next()
            {
                evaluated();
                return Math.Max(a.Value, b.Value) + 1;
            }
        }

        public void Tick()
        {
        }

        public object Save() => 0;

        public void Restore(object state)
        {
        }
    }

    private sealed class Mixer : IHostModel
    {
        private readonly InputPin a;
        private readonly InputPin b;
        private readonly string? flaw;
        private byte state;

        public Mixer(ModelPorts ports, string? flaw = null)
        {
            this.flaw = flaw;
            ports.Clock(flaw == "misspells" ? "clck" : "clk");
            a = ports.Input("a");
            b = ports.Input("b");
            state = flaw == "pries" ? (byte)a.Value : state;
            var unused = ports.Input("unused");
            ports.Output("spare", () => unused.Value, unused);
            ports.Output("x", () => flaw == "overflows" ? 256UL : (byte)(a.Value + state), flaw switch { "hides" => [], "loops" => [a, b], _ => [a] });
            if (flaw != "forgets")
            {
                ports.Output("y", () => b.Value ^ state, b);
            }
        }

        public void Tick() => state = flaw == "throws" && state != 0 ? throw new TimeoutException() : (byte)(state + a.Value + b.Value);

        public object Save() => state;

        public void Restore(object state) => this.state = (byte)state;
    }
}
