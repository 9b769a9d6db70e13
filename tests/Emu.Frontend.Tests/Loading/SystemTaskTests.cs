using Emu.Frontend.Tests.Lowering;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Tests.Loading;

public sealed class SystemTaskTests : LoadingTest
{
    [Fact]
    public void Formats_agree_with_Icarus() => AssertAgreesWithIcarus(Top("""
        `define SAY $display
        localparam NAME = "name";
        wire signed [11:0] negative = -12'sd687 * $signed(cycle);
        wire [99:0] wide = {cycle, 92'd987654321987};
        wire [39:0] word = {"ab", 8'd48 + cycle};
        wire [4103:0] as_wide_as_a_string = word;
        always @(posedge clk) begin
          `SAY("[%d] [%0d] [%2d] [%7d] [%06d] [%-6d] [%D]", negative, negative, cycle, negative, negative, cycle, cycle[0]);
          $display("[%h] [%0x] [%05h] [%b] [%0b] [%o] [%0o]", negative, cycle, cycle, negative, cycle, negative, cycle);
          $display("[%d] [%d] [%h]", wide, $signed(~wide), wide);
          $display("[%s] [%0s] [%7s] [%-7s] [%c] [%s] [%5s] [%-5s] [%s] [%d]", word, word, word, word, word, "a%d", "x", "y", NAME, "ab");
          $display(cycle,, negative, "|%0d", cycle, "|{}\t\\\"\101%%é", cycle);
          $displayh(cycle, " ", negative, as_wide_as_a_string);
          $writeb(cycle);
          $writeo(" ", cycle);
          $display;
          $display("%s!", $sformatf("%0d and %s", cycle, "more"));
          $display("[%t] [%0t] [%d] [%0d] [%0d]", $time, $time, $time, $time / 2, $stime + 1);
          if ($time > 20) $finish(0);
        end
        """));

    [Fact]
    public void Paths_agree_with_Icarus() => AssertAgreesWithIcarus("""
        module leaf (input clk, input go);
          for (genvar i = 0; i < 2; i++) begin : lane
            always @(posedge clk) begin : watch
              if (go && i == 1) $display("%m");
            end
          end
        endmodule

        """ + Top("""
        for (genvar i = 0; i < 3; i++) begin : g
          leaf u (clk, cycle[i]);
        end
        initial $display("start of %m");
        always @(posedge clk) if (cycle == 2) $finish(0);
        """));

    [Fact]
    public void Enumerations_print_their_names() => Assert.Equal(
        Lines("IDLE [IDLE] 0 1", "BUSY [BUSY] 1 1", " [] 1 1", "DONE [DONE] 0 0"),
        Outcome.Of(Load(Top("""
            typedef enum logic [1:0] {IDLE, BUSY, DONE = 3} state_t;
            state_t state;
            assign state = state_t'(cycle);
            always @(posedge clk) $display(state.name(), " [%s] %b %b", state.name(), $onehot(state), $onehot0(state));
            """)), 4).Output);

    [Fact]
    public void Time_is_in_the_unit_of_each_module_and_prints_in_the_finest_precision() => Assert.Equal(
        Lines("15 15000", "15000 15000 15001"),
        Run("`timescale 1ns / 1ps\n" + Top("""
            always @(posedge clk) if (cycle == 1) $display("%0d %0t", $time, $time);
            fine u (clk, cycle == 1);
            always @(posedge clk) if (cycle == 2) $finish;
            """) + """
            module fine (input clk, input go);
              timeunit 1ps;
              always @(posedge clk) if (go) $display("%0d %0t %0d", $time, $time, $time + 1);
            endmodule
            """).Output);

    [Theory]
    [InlineData(5)]
    [InlineData(3)]
    public void Real_time_is_not_rounded_to_a_unit(long otherPeriod) => new Trial("""
        `timescale 1us / 1ps
        module coarse (input clk, input go); always @(posedge clk) if (go) $display("coarse %0t", $realtime); endmodule
        `timescale 1ns / 1ps
        module top (input clk, input other);
          reg turn = 0;
          coarse u (clk, turn);
          always @(posedge clk) begin turn <= !turn; if (!turn) $display("%0t", $realtime); end
        endmodule
        """) { Clocks = [new("clk", 5), new("other", otherPeriod)], Cycles = 3 }.AssertAgreesWithIcarus();

    [Fact]
    public void A_unit_and_a_precision_are_inherited_apart() => Assert.Equal(
        Lines("5 50000", "5000 50000", "5 50000"),
        Outcome.Of(Load("""
            timeunit 1ns;
            timeprecision 1ps;
            module top (input clk); always @(posedge clk) $display("%0d %0t", $time, $time); fine f (clk); precise p (clk); endmodule
            module fine (input clk); timeunit 1ps; always @(posedge clk) $display("%0d %0t", $time, $time); endmodule
            module precise (input clk); timeprecision 100fs; always @(posedge clk) $display("%0d %0t", $time, $time); endmodule
            """), 1).Output);

    [Fact]
    public void Messages_have_their_stream_place_and_cycle()
    {
        var outcome = Run(Top("""
            integer console = 1;
            always @(posedge clk) begin
              if (cycle == 0) $info("hello %0d", cycle);
              if (cycle == 1) $warning;
              if (cycle == 1) $fdisplay(32'h8000_0002, "aside %h", cycle);
              if (cycle == 2) $fwrite(32'h8000_0001, "out ");
              if (cycle == 2) $fdisplay(console, "too");
              $fflush();
              if (cycle == 3) $fatal(1, "gave up at %0d", cycle);
            end
            """));
        Assert.Equal(Lines("out too"), outcome.Output);
        Assert.Equal(
            ["Info top.sv:4  @0: hello 0", "Warning top.sv:5  @1: $warning", "PrintError top.sv:6  @1: aside 01\n", "Fail top.sv:10  @3: gave up at 3"],
            outcome.Messages);
    }

    [Theory]
    [InlineData("$stop(1)", "$stop")]
    [InlineData("$fatal(\"no level\")", "no level")]
    [InlineData("$error($sformatf(\"at %0d\", cycle))", "at 2")]
    public void These_fail_the_run(string task, string message) =>
        Assert.Equal([$"Fail top.sv:2  @2: {message}"], Run(Top($"always @(posedge clk) if (cycle == 2) {task};")).Messages);

    [Fact]
    public void A_descriptor_that_turns_out_to_be_a_file_ends_the_run() =>
        Assert.Equal(EffectKind.Refuse, Run(Top("always @(posedge clk) $fdisplay(cycle, \"x\");")).Ending);

    [Fact]
    public void A_combinational_print_shows_each_change_and_warns_even_from_the_cache()
    {
        string source = Top("wire [6:0] half = cycle[7:1]; always @* if (half < 3) $display(\"%0d\", half);\ninitial $dumpvars(0, top);");
        Assert.Equal(Lines("0", "1", "2"), Outcome.Of(Load(source), 100).Output);
        Load(source);
        Assert.Equal([214, 215, 214, 215], Reporter.Diagnostics.Select(diagnostic => diagnostic.Code));
    }

    [Fact]
    public void Combinational_blocks_see_the_high_phase()
    {
        var outcome = Run(Top("""
            bit p, n;
            always @(posedge clk) p <= cycle == 1 || cycle == 3;
            always @(negedge clk) n <= p;
            always @* if (p != n) $display("%0d %b", $time, p);
            always @* if (p && !n && cycle == 4) $fatal(1, "apart");
            """));
        Assert.Equal(Lines("15 1", "25 0", "35 1"), outcome.Output);
        Assert.Equal(["Fail top.sv:6  @3: apart"], outcome.Messages);
    }

    [Fact]
    public void Random_numbers_differ_by_call_instance_and_seed_and_by_nothing_else()
    {
        const string Dice = """
            module dice (input clk);
              if (1) always @(posedge clk) for (int i = 0; i < 2; i++) $display("%h\n%h", $urandom, $random());
            endmodule

            """;
        string source = Dice + Top("dice a (clk), b (clk);");
        string[] numbers = Numbers(source, "--seed", "1");
        Assert.Equal(80, numbers.Distinct().Count());
        Assert.Equal(numbers, Numbers(source, "--seed", "1"));
        Assert.Empty(numbers.Intersect(Numbers(source, "--seed", "2")));
        Assert.Subset(Numbers(Dice + Top("dice z (clk), a (clk), b (clk);"), "--seed", "1").ToHashSet(), numbers.ToHashSet());

        string[] Numbers(string design, params string[] flags) => Outcome.Of(Load(design, flags), 10).Output.Split('\n')[..^1];
    }

    [Fact]
    public void A_range_is_covered_and_kept_to() => Assert.Equal(
        ["0 3", "0 4", "0 5", "1 3", "1 4", "1 5"],
        Run(Top("always @(posedge clk) $display(\"%0d %0d\", $urandom_range(1), $urandom_range(3, 5));")).Output.Split('\n')[..^1].Distinct().Order());

    [Fact]
    public void Random_with_a_seed_variable_agrees_with_Icarus() => AssertAgreesWithIcarus(Top("""
        integer seed = 0, other, value;
        initial begin
          other = 7;
          repeat (3000) $display("%0d", $random(other));
        end
        always @(posedge clk) begin
          value = $random(seed);
          $display("%0d %0d", value, seed);
          if (cycle == 50) $finish(0);
        end
        """));

    [Fact]
    public void Synthesis_hints_change_nothing() => AssertAgreesWithIcarus(Top("""
        logic [1:0] first, held = 0;
        logic [7:0] late = 0, sum;
        wire [7:0] #1 next = cycle + 1;
        always @* (* parallel_case, full_case *) casez (cycle[2:0]) // synopsys parallel_case
          3'b??1: first = 1;
          3'b?1?: first = 2;
          default: first = 3;
        endcase
        always @(*) (* full_case *) case (cycle[1:0]) 1: held = 1; 2: held = 2; endcase
        always_ff @(posedge clk) late <= #1 next;
        // synthesis translate_off
        `ifndef SYNTHESIS
        always @(posedge clk) begin
          sum = 0;
          repeat (3) sum += cycle;
          if (cycle > 0) $display(first, held, late, sum);
          if (cycle == 9) $finish(0);
        end
        `endif
        // synthesis translate_on
        """));

    [Fact]
    public void Unique_case_takes_the_first_match_and_always_comb_holds_its_value() => Assert.Equal(
        Lines("0", "1", "2", "1", "1"),
        Outcome.Of(Load(Top("""
            logic [1:0] chosen;
            always_comb unique case (1'b1) cycle[0]: chosen = 1; cycle[1]: chosen = 2; endcase
            always @(posedge clk) $display(chosen);
            """)), 5).Output);

    [Fact]
    public void Disable_leaves_a_block_as_in_Icarus() => AssertAgreesWithIcarus(Top("""
        integer i, sum;
        task show; begin if (sum == 0) disable show; $display(sum); end endtask
        always @(posedge clk) begin
          sum = 0;
          begin : search
            for (i = 0; i < 6; i = i + 1) begin : round
              if (i == cycle) disable search;
              if (i == 2) disable round;
              sum = sum + i;
            end
            sum = sum + 100;
          end
          show;
          if (cycle == 7) $finish(0);
        end
        """));

    [Fact]
    public void Disable_leaves_a_do_loop_and_its_block() => AssertAgreesWithIcarus(Top("""
        initial begin
          begin : search
            do begin $display("once"); disable search; end while (1);
            $display("not reached");
          end
          $finish(0);
        end
        """));

    [Fact]
    public void Texts_print_from_packages_parameters_and_concatenations() => Assert.Equal(
        Lines("p.say 0 name", "greeting", "ab 0"),
        Outcome.Of(Load("""
            package p;
              localparam string NAME = "name";
              function automatic void say(int x); $display("p.say %0d %s", x, NAME); endfunction
            endpackage

            """ + Top("""
            import p::*;
            parameter GREETING = "greeting";
            always @(posedge clk) begin say(cycle); $display(GREETING); $display({"a", "b %0d"}, cycle); end
            """)), 1).Output);

    [Fact]
    public void Blocks_with_several_edges_agree_with_Icarus() => AssertAgreesWithIcarus(Top("""
        logic clear = 0, set_n = 1;
        logic [3:0] q = 5, only_reset = 0;
        always @(negedge clk) if (cycle > 0) {clear, set_n} <= {cycle == 2 || cycle == 3, !(cycle == 3 || cycle == 4 || cycle == 7)};
        always @(posedge clk, posedge clear or negedge set_n)
          if (clear) begin q <= 0; only_reset <= 9; end
          else if (!set_n) q <= 15;
          else q <= q + 1;
        always @(posedge clk) begin
          $display(q,, only_reset);
          if (cycle == 9) $finish(0);
        end
        """));
}
