using Emu.Netlists;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;

namespace Emu.Frontend.Tests.Lowering;

public sealed class ClockTests
{
    private static readonly ImmutableArray<ResetSpec> LowReset = [new("rst_n", false, 3)];

    [Fact]
    public void A_plain_design_gets_nothing_that_it_did_not_write()
    {
        var netlist = new Trial("module top(input clk); reg [7:0] n = 3; always @(posedge clk) n <= n + 8'd1; endmodule") { Clocks = [] }.Load();

        Assert.Equal(new Clock("clk", Timebase.DefaultPeriod), Assert.Single(netlist.Timebase.Clocks));
        Assert.Equal(CellKind.Add, Assert.Single(Trial.LogicOf(netlist)).Kind);
        Assert.Equal("n", Assert.Single(netlist.Registers).Name);
        Assert.Empty(netlist.Inputs);
    }

    [Fact]
    public void An_asynchronous_reset_from_the_command_line_costs_what_a_synchronous_one_does()
    {
        static Netlist Counter(string edges) => new Trial($$"""
            module top(input clk, input rst_n);
              reg [7:0] n = 5;
              always @({{edges}}) if (!rst_n) n <= 5; else n <= n * n + 8'd1;
              always @(posedge clk) $display("%b %0d", rst_n, n);
            endmodule
            """) { Resets = LowReset }.AssertAgreesWithIcarus();

        Assert.Equal(Trial.LogicOf(Counter("posedge clk")).Count, Trial.LogicOf(Counter("posedge clk or negedge rst_n")).Count);
    }

    [Fact]
    public void A_gated_clock_and_a_synchronised_reset_add_no_state_and_copy_no_logic()
    {
        var netlist = new Trial("""
            module top(input clk, input rst_n);
              reg [7:0] n = 0, gated = 3;
              reg [1:0] sync = 0;
              reg open;
              always @(posedge clk) n <= n + 8'd1;
              always @(posedge clk or negedge rst_n) if (!rst_n) sync <= 0; else sync <= {sync[0], n[3:0] != 9};
              always @* if (!clk) open = (n * 8'd37) > 8'd90 && rst_n;
              wire gclk = clk & open, synced = sync[1];
              always @(posedge gclk or negedge synced) if (!synced) gated <= 3; else gated <= gated * n + 8'd1;
              always @(posedge clk) $display("%0d", gated);
            endmodule
            """) { Resets = LowReset }.AssertAgreesWithIcarus();

        Assert.Equal(["gated", "n", "rst_n", "rst_n$cycles", "sync"], netlist.Registers.Select(register => register.Name).Order());
        Assert.Equal(2, Trial.LogicOf(netlist).Count(cell => cell.Kind == CellKind.Multiply));
    }

    [Fact]
    public void A_check_that_only_rising_edges_affect_is_made_once_in_a_cycle() => Assert.Single(new Trial("""
        module top(input clk);
          reg [7:0] n = 0;
          always @(posedge clk) n <= n + 8'd1;
          always @* if (n * n == 8'd2) $fatal;
        endmodule
        """).Load().Effects);

    [Fact]
    public void An_input_that_starts_high_makes_no_edge()
    {
        var netlist = new Trial("""
            module top(input clk, input set, output reg [3:0] edges = 0);
              always @(posedge set) edges <= edges + 1;
            endmodule
            """).Load();
        using var engine = new Interpreter(netlist);
        var seen = new List<ulong>();
        foreach (ulong level in (ulong[])[1, 1, 0, 1])
        {
            engine.SetInput(0, [level]);
            seen.Add(engine.Evaluate(0)[0]);
            engine.Advance(1);
        }

        Assert.Equal([0UL, 0, 0, 1], seen);
    }

    [Fact]
    public void Everything_in_a_reset_branch_runs_on_the_reset_edge() => new Trial("""
        module top(input clk);
          reg [3:0] n = 0, only_reset = 0, row = 0;
          reg clear = 0;
          reg [3:0] memory [0:3];
          initial for (int i = 0; i < 4; i++) memory[i] = 0;
          always @(negedge clk) clear <= n[2:0] == 5;
          always @(posedge clk or posedge clear)
            if (clear) begin
              only_reset <= only_reset + 1;
              for (int i = 0; i < 4; i++) memory[i] <= i;
              $display("cleared at %0d", $time);
            end else memory[n[1:0]] <= n;
          always @(posedge clk) begin
            n <= n + 1;
            row <= memory[n[2:1]];
            if (!clear) $display("%0d %0d", only_reset, row);
          end
        endmodule
        """).AssertAgreesWithIcarus();

    [Theory]
    [InlineData("n == 10")]
    [InlineData("n >= 10")]
    public void A_counter_can_clear_itself_within_an_instant(string full) => new Trial($$"""
        module top(input clk);
          reg [3:0] n = 0, laps = 0;
          wire clear = {{full}};
          always @(posedge clk or posedge clear) if (clear) n <= 0; else n <= n + 1;
          always @(posedge clear) laps <= laps + 1;
          always @(posedge clk) $display("%0d %0d", n, laps);
        endmodule
        """).AssertAgreesWithIcarus();

    [Fact]
    public void A_ripple_counter_carries_through_all_its_stages() => new Trial("""
        module stage(input clk, output reg q = 1); always @(posedge clk) q <= !q; endmodule
        module top(input clk);
          wire [20:0] taps;
          assign taps[0] = clk;
          genvar i;
          for (i = 0; i < 20; i = i + 1) begin : g
            stage u(.clk(i == 0 ? clk : !taps[i]), .q(taps[i + 1]));
          end
          always @(posedge clk) $display("%h", taps[20:1]);
        endmodule
        """).AssertAgreesWithIcarus();

    [Fact]
    public void A_muxed_clock_follows_the_selected_one() => new Trial("""
        module top(input clk, input fast);
          reg [7:0] n = 0, ticks = 0;
          always @(posedge clk) n <= n + 1;
          wire muxed = n[2] ? fast : clk;
          always @(posedge muxed) ticks <= ticks + 1;
          always @(posedge clk) $display("%0d %0d", $time, ticks);
        endmodule
        """) { Clocks = [new("clk", 14), new("fast", 4)] }.AssertAgreesWithIcarus();

    [Fact]
    public void A_clock_that_chooses_its_own_ratio_is_simulated_only_where_it_can_rise()
    {
        var netlist = new Trial("""
            module top(input clk);
              reg [7:0] n = 0, slow = 3;
              reg [2:0] ratio = 0;
              reg bus_clk;
              always @(posedge clk) n <= n + 1;
              always_comb case (ratio)
                0: bus_clk = clk; 1: bus_clk = n[0]; 2: bus_clk = n[1]; 3: bus_clk = n[1:0] == 1; 4: bus_clk = n[2];
                5: bus_clk = n[2:0] > 4; 6: bus_clk = n[0] ^ n[1]; 7: bus_clk = n % 3 == 0;
              endcase
              always @(posedge bus_clk) begin
                slow <= slow * slow + 8'd5 + ratio;
                ratio <= ratio + slow[2:1] + 1;
              end
              always @(negedge clk) if (n != 0) $display("%0d %0d", ratio, slow);
            endmodule
            """) { Cycles = 100 }.AssertAgreesWithIcarus();

        Assert.Equal(2, Trial.LogicOf(netlist).Count(cell => cell.Kind == CellKind.Multiply));
        Assert.DoesNotContain(netlist.Effects, effect => effect.Kind == EffectKind.Refuse);
    }

    [Theory]
    [InlineData(10, 14, 4)]
    [InlineData(10, 20, 2)]
    [InlineData(10, 10, 1)]
    [InlineData(7, 3, 6)]
    public void Several_clocks_keep_their_times(int first, int second, int steps)
    {
        var netlist = new Trial("""
            module top(input a, input b);
              reg [7:0] from_a = 0, from_b = 0;
              always @(posedge a) from_a <= from_a + from_b + 1;
              always @(negedge b) from_b <= from_b ^ from_a;
              always @(posedge a or posedge b) $display("%0d %0d %0d", $time, from_a, from_b);
            endmodule
            """) { Clocks = [new("a", first), new("b", second)] }.AssertAgreesWithIcarus();

        Assert.Equal(steps, netlist.Timebase.StepsPerCycle);
    }

    [Fact]
    public void The_timebase_tells_the_time_of_each_step()
    {
        var netlist = new Trial("module top(input a, input b); endmodule") { Clocks = [new("a", 10), new("b", 14)] }.Load();
        using var engine = new Interpreter(netlist);
        int level = netlist.Registers.Select(register => register.Name).ToList().IndexOf("b");

        Assert.Equal([10, 14, 14, 20], netlist.Timebase.InstantsOf(0));
        foreach (long halves in Enumerable.Range(0, 20).SelectMany(cycle => netlist.Timebase.InstantsOf(cycle)))
        {
            engine.Advance(1);
            Assert.Equal(halves / 14 % 2, engine.ReadRegister(level));
        }
    }

    [Fact]
    public void Nothing_shows_on_the_falling_edge_after_a_finish() => Assert.Equal("rise 0\nfall 1\nrise 1\n", new Trial("""
        module top(input clk);
          reg [3:0] n = 0;
          always @(negedge clk) $display("fall %0d", n);
          always @(posedge clk) begin
            n <= n + 1;
            if (n == 1) $finish;
            $display("rise %0d", n);
          end
        endmodule
        """).Emulate());

    [Fact]
    public void An_input_can_reset_between_edges()
    {
        var netlist = new Trial("""
            module top(input clk, input clear, input [3:0] step, output reg [3:0] n = 0);
              always @(posedge clk or posedge clear) if (clear) n <= 9; else n <= n + step;
            endmodule
            """) { Clocks = [] }.Load();
        using var engine = new Interpreter(netlist);
        var ports = netlist.Inputs.Select(input => input.Name).ToList();
        engine.SetInput(ports.IndexOf("step"), [2]);
        engine.Advance(2);
        Assert.Equal(4UL, engine.Evaluate(0)[0]);

        engine.SetInput(ports.IndexOf("clear"), [1]);

        Assert.Equal(9UL, engine.Evaluate(0)[0]);
        Assert.Equal(["$first", "clear$last", "n"], netlist.Registers.Select(register => register.Name).Order());
    }

    [Fact]
    public void A_latch_keeps_what_it_took_before_an_input_closed_it()
    {
        var netlist = new Trial("""
            module top(input clk, input open, output reg [3:0] held);
              reg [3:0] n = 0;
              always @(posedge clk) n <= n + 1;
              always @* if (open) held = n;
            endmodule
            """).Load();
        using var engine = new Interpreter(netlist);
        engine.SetInput(0, [1]);
        engine.Advance(3);
        engine.SetInput(0, [0]);
        engine.Advance(3);

        Assert.Equal(3UL, engine.Evaluate(0)[0]);
    }

    [Fact]
    public void An_incomplete_case_is_one_latch_whose_logic_is_computed_once()
    {
        var netlist = new Trial("""
            module top(input clk);
              reg [31:0] n = 0, word = 0;
              always @(posedge clk) n <= n + 32'h01010101;
              always @* case (n[1:0]) 0: word = n * n; 1: word = ~n; 2: word[15:0] = n[31:16]; endcase
              always @(posedge clk) if (n > 32'h04000000) $display("%h", word);
            endmodule
            """).AssertAgreesWithIcarus();

        Assert.Equal([("n", 32), ("word", 32)], netlist.Registers.Select(register => (register.Name, register.Width)).Order());
        Assert.Single(Trial.LogicOf(netlist), cell => cell.Kind == CellKind.Multiply);
        Assert.InRange(Trial.LogicOf(netlist).Count, 1, 20);
    }

    [Fact]
    public void A_ring_of_two_phase_latches_folds_to_one_register()
    {
        var netlist = new Trial("""
            module top(input clk);
              reg [7:0] master, slave = 1;
              always_latch if (!clk) master = slave * 8'd5 + 8'd3;
              always_latch if (clk) slave = master;
              always @(posedge clk) $display("%0d", master);
            endmodule
            """).AssertAgreesWithIcarus();

        Assert.Single(Trial.LogicOf(netlist), cell => cell.Kind == CellKind.Multiply);
        Assert.DoesNotContain(netlist.Effects, effect => effect.Kind == EffectKind.Refuse);
    }

    [Fact]
    public void Edges_that_set_each_other_off_for_ever_stop_the_run()
    {
        string output = new Trial("""
            module top(input clk);
              reg go = 0, a = 0, b = 0;
              wire ping = go && a == b, pong = go && a != b;
              always @(posedge ping) a <= !a;
              always @(posedge pong) b <= !b;
              always @(negedge clk) go <= 1;
              always @(posedge clk) $display("tick");
            endmodule
            """).Emulate();

        Assert.StartsWith("tick\nclocks or asynchronous resets keep setting each other off", output, StringComparison.Ordinal);
        Assert.Contains("top.sv:3", output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("always @(posedge tick) q <= d;")]
    [InlineData("always @(negedge d or posedge tick) if (!d) q <= 0; else q <= !q;")]
    [InlineData("wire gated = tick & d; reg r; always @(posedge gated) q <= r; always @(negedge tick) r <= d;")]
    [InlineData("always @(posedge tick or negedge tick) if (tick) q <= d; else q <= !d;")]
    public void The_only_clock_is_inferred(string body)
    {
        var netlist = new Trial($"module top(input d, input tick, output reg q); {body} endmodule") { Clocks = [] }.Load();

        Assert.Equal("tick", Assert.Single(netlist.Timebase.Clocks).Name);
    }

    [Fact]
    public void Two_clocks_must_be_named()
    {
        var trial = new Trial("""
            module top(input a, input b, output reg p, q);
              always @(posedge a) p <= q;
              always @(posedge b) q <= !p;
            endmodule
            """);

        var refusal = (trial with { Clocks = [] }).Refusal();
        Assert.Equal(322, refusal.Code);
        Assert.Equal([2, 3], refusal.Places.Select(place => place.Span.Line).Order());

        (trial with { Clocks = [new("a", null)] }).Load();
        Assert.Contains(trial.Reporter.Diagnostics, warning => warning.Code == 323 && warning.Message.Contains("'b'", StringComparison.Ordinal));
    }

    [Fact]
    public void Clocks_and_resets_are_checked()
    {
        var trial = new Trial("module top(input clk, input fast, input rst_n, input [1:0] wide); endmodule");

        var misspelt = (trial with { Resets = [new("rstn", false, 1)] }).Refusal();
        Assert.Equal((320, "did you mean 'rst_n'?"), (misspelt.Code, misspelt.Help));
        Assert.Equal(320, (trial with { Clocks = [new("wide", null)] }).Refusal().Code);
        Assert.Equal(321, (trial with { Resets = [new("clk", true, 1)] }).Refusal().Code);
        Assert.Equal(324, (trial with { Clocks = [new("clk", 1_000_000_000), new("fast", 2)] }).Refusal().Code);
    }
}
