using Emu.Netlists;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Tests.Lowering;

public sealed class LoopTests
{
    private static Trial Counting(string body, string modules = "") => new($$"""
        module top(input clk);
          reg [15:0] n = 1;
          wire [15:0] y;
          always @(posedge clk) begin n <= n * 16'd25173 + 16'd13849 + n[15:9]; $display("%h", y); end
          {{body}}
        endmodule
        {{modules}}
        """);

    [Theory]
    [InlineData("assign y = {y[14:0], n[9]} ^ n;")]
    [InlineData("assign y = n[3] ? {y[7:0], n[7:0]} : ~{y[7:0] + n[7:0], n[15:8]};")]
    [InlineData("assign y = (y >> 1) | (n & 16'h1248);")]
    [InlineData("assign y = {y[7:0] == n[7:0], y[6:0] * n[6:0], n[11:4]} ^ n;")]
    [InlineData("assign y = {y[7:0], n[7:0]} << n[13:12];")]
    public void A_false_loop_is_split_and_needs_no_state(string body) => Assert.Single(Counting(body).AssertAgreesWithIcarus().Registers);

    [Fact]
    public void A_false_loop_through_a_sum_is_split_below_the_carry() => Assert.Equal(
        Counting("wire [7:0] low = n[15:8] + n[7:0]; assign y = {low, n[15:8]} + n;").Emulate(),
        Counting("assign y = {y[7:0], n[15:8]} + n;").Emulate());

    [Fact]
    public void A_false_loop_through_ports_stays_in_words()
    {
        var netlist = Counting(
            "mask u(.a({y[7:0], n[7:0]}), .b(n), .y(y));",
            "module mask(input [15:0] a, b, output [15:0] y); assign y = a ^ {b[7:0], b[15:8]}; endmodule").AssertAgreesWithIcarus();

        Assert.Equal([(8, "u"), (8, "u")], Trial.LogicOf(netlist).Where(cell => cell.Kind == CellKind.Xor).Select(cell => (cell.Width, netlist.PathOf(cell.Origin.Scope))));
    }

    [Fact]
    public void A_loop_that_only_holds_is_a_latch_with_one_pass_in_each_phase()
    {
        var netlist = Counting("""
            reg [3:0] phase = 1;
            always @(negedge clk) phase <= n == 1 ? 4'b0001 : {phase[2:0], !phase[3]};
            assign y = phase[0] ? n : phase[1] ? n * n : y;
            """).AssertAgreesWithIcarus();

        Assert.DoesNotContain(netlist.Effects, effect => effect.Kind == EffectKind.Refuse);
        Assert.Equal(2, Trial.LogicOf(netlist).Count(cell => cell is { Kind: CellKind.Multiply, Inputs: [var a, var b] } && a == b));
    }

    [Fact]
    public void Cross_coupled_gates_remember() => Counting("""
        reg set = 1, clear = 0;
        always @(posedge clk) {set, clear} <= n[8] ? 2'b00 : {n[9], !n[9]};
        wire q, q_n;
        assign q = !(clear || q_n), q_n = !(set || q), y = {q, q_n};
        """).AssertAgreesWithIcarus();

    [Fact]
    public void A_token_ring_settles_wherever_it_is_broken() => Counting("""
        wire [15:0] start = 16'd1 << n[11:8], idle = n | n >> 3 | n << 2;
        assign y = start | ({y[14:0], y[15]} & idle & ~start);
        """).AssertAgreesWithIcarus();

    [Fact]
    public void A_loop_through_instances_is_iterated_in_their_parent()
    {
        var trial = Counting(
            "wire [15:0] a, b; times u_a(n[7] ? n : b, a); times u_b(n[7] ? a : ~n, b); assign y = a ^ b;",
            "module times(input [15:0] x, output [15:0] y); assign y = x * 16'd77; endmodule");
        var netlist = trial.AssertAgreesWithIcarus();

        Assert.All(Trial.LogicOf(netlist), cell => Assert.Equal(0, cell.Origin.Scope));
        Assert.Contains(trial.Reporter.Diagnostics, notice => notice.Code == 312);
    }

    [Fact]
    public void A_loop_that_can_never_settle_is_refused_at_once()
    {
        var refusal = Counting("wire spin;\nassign spin = !spin;\nassign y = spin;").Refusal();

        Assert.Equal(311, refusal.Code);
        Assert.Contains("'top.spin'", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(6, Assert.Single(refusal.Places).Span.Line);
    }

    [Theory]
    [InlineData("count == 2", 2)]
    [InlineData("count == 2 && clk", 2)]
    public void A_loop_that_starts_to_oscillate_stops_the_run_there(string enable, int ticks)
    {
        string output = new Trial($$"""
            module top(input clk);
              reg [3:0] count = 0;
              wire ring = {{enable}} && !ring;
              always @(posedge clk) begin count <= count + 1; $display("tick %b", ring); end
            endmodule
            """).Emulate();

        string expected = string.Concat(Enumerable.Repeat("tick 0\n", ticks)) + "the combinational loop through 'top.ring' does not settle\n  top.sv:3";
        Assert.StartsWith(expected, output, StringComparison.Ordinal);
    }

    [Fact]
    public void Tri_state_drivers_share_a_bus_with_a_pull_up() => Counting(
        """
        wire [7:0] bus;
        wire line;
        wire floating = n[2] ? n[3] : 1'bz;
        pullup (line);
        bufif1 (line, 1'b0, n[7]);
        driver u_a(n[9:8] == 0, n[7:0], bus), u_b(n[9:8] == 1, ~n[7:0], bus);
        assign bus = n[9:8] == 2 ? 8'h5a : n[9:8] == 3 ? n[15:8] : 8'bz;
        assign y = {floating === 1'bz, line, bus};
        """,
        "module driver(input on, input [7:0] value, inout [7:0] bus); assign bus = on ? value : 8'bz; endmodule").AssertAgreesWithIcarus();

    [Fact]
    public void A_block_may_let_go_of_a_bus() => Counting(
        "driver u_a(n[9:8], n, y), u_b(n[9:8] ^ 2'd2, ~n, y);",
        """
        module driver(input [1:0] turn, input [15:0] value, output reg [15:0] bus);
          always_comb case (turn) 0: bus = value; 1: bus = -value; default: bus = {16{1'bz}}; endcase
        endmodule
        """).AssertAgreesWithIcarus();

    [Fact]
    public void The_arms_that_a_full_case_never_reaches_do_not_float() => Assert.Equal(310, Counting(
        "driver u_a(n[9:8], n, y), u_b(n[9:8], ~n, y);",
        """
        module driver(input [1:0] turn, input [15:0] value, output reg [15:0] bus);
          always @* case (turn) 0: bus = value; 1: bus = -value; 2: bus = 1; 3: bus = 2; endcase
        endmodule
        """).Refusal().Code);

    [Fact]
    public void Two_drivers_are_refused_with_both_places()
    {
        var refusal = Counting("reg [15:0] r;\nalways @(posedge clk) r <= n;\nalways @(negedge clk) r[3] <= 0;\nassign y = r;").Refusal();

        Assert.Equal(310, refusal.Code);
        Assert.Contains("'top.r'", refusal.Message, StringComparison.Ordinal);
        Assert.Equal([6, 7], refusal.Places.Select(place => place.Span.Line).Order());
    }

    [Fact]
    public void Blocks_may_share_a_loop_variable() => Counting("""
        integer i;
        reg [7:0] low = 0, high = 0;
        always @(posedge clk) if (n[4]) for (i = 0; i < 8; i = i + 1) low[i] <= n[7 - i];
        always @(posedge clk) for (i = 0; i < 8; i = i + 1) high[i] <= n[15 - i];
        assign y = {high, low};
        """).AssertAgreesWithIcarus();
}
