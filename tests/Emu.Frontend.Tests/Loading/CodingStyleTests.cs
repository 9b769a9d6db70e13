using Emu.Netlists.Effects;

namespace Emu.Frontend.Tests.Loading;

/// <summary>Ways of writing RTL that a simulator takes and the synthesis front end does not.</summary>
public sealed class CodingStyleTests : LoadingTest
{
    private const string Ends = "\nalways @(negedge clk) if (cycle == 12) $finish(0);";

    [Fact]
    public void Loops_that_depend_on_signals_agree_with_Icarus() => AssertAgreesWithIcarus(Top("""
        function integer below(input integer n); begin below = 0; while (n > 0) begin n = n - 1; below = below + n; end end endfunction
        localparam CONSTANT = below(1000);
        integer n, sum;
        logic [7:0] rest, ones, steps;
        always @(posedge clk) begin
          ones = 0; rest = cycle; steps = 0; n = 0; sum = 0;
          while (rest) begin ones = ones + rest[0]; rest = rest >> 1; end
          repeat (cycle[1:0]) steps = steps + 3;
          repeat (~2'd1) steps = steps + 16;
          while (n < 300) begin sum = sum + n; n = n + 1; end
          $display(CONSTANT, ones, steps, sum);
        end
        """ + Ends));

    [Fact]
    public void A_constant_bound_may_stand_before_a_break() => AssertAgreesWithIcarus(Top("""
        function integer count(input integer from);
          count = from;
          for (int n = 0; n < 70 && from >= 0; ++n) count = count + 1;
        endfunction
        integer i, sum;
        always @(posedge clk) begin
          i = 0;
          sum = 0;
          begin : adding
            while (1) begin if (i == 70) disable adding; sum = sum + cycle; i = i + 1; end
          end
          $display(sum, count(cycle));
        end
        """ + Ends));

    [Theory]
    [InlineData("while (n != 0) n = n - 1;")]
    [InlineData("while (ON && n != 0) n = n - 1;")]
    [InlineData("while (1) begin if (n <= 1) break; n = n - 1; end")]
    [InlineData("for (bit [7:0] i = 0; i < limits.most; i++) if (i == 0 && n == 1) break;")]
    public void A_loop_that_needs_too_many_rounds_ends_the_run(string loop)
    {
        const string Declarations = "parameter ON = 1; bit [7:0] n; struct packed { bit [7:0] most; } limits; assign limits = cycle * 32;";
        var outcome = Run(Top($"{Declarations} always @(posedge clk) begin n = cycle * 32; {loop} end"));
        Assert.Equal(EffectKind.Refuse, outcome.Ending);
        Assert.StartsWith("Refuse top.sv:2  @3: this loop needs more than 64 rounds", outcome.Messages[0], StringComparison.Ordinal);
    }

    [Fact]
    public void Nets_with_a_level_of_their_own_agree_with_Icarus() => AssertAgreesWithIcarus(Top("""
        tri1 [1:0] high = cycle[0] ? cycle[2:1] : 2'bz;
        supply1 vdd;
        supply0 gnd;
        wire kept, inverted;
        assign (weak1, weak0) kept = 1'b1;
        assign kept = cycle[1] ? 1'b0 : 1'bz;
        pmos (inverted, vdd, cycle[0]);
        nmos (inverted, gnd, cycle[0]);
        always @(posedge clk) $display("%b", {high, vdd, gnd, kept, inverted});
        """ + Ends));

    [Fact]
    public void Blocking_resets_and_inout_arguments_agree_with_Icarus() => AssertAgreesWithIcarus(Top("""
        logic [7:0] q, total = 0, words [0:3];
        task add(input [7:0] amount, inout [7:0] sum); sum = sum + amount; endtask
        always @(posedge clk)
          if (cycle < 2) begin q = 0; for (int i = 0; i < 4; i++) words[i] = i; end
          else begin q <= q + cycle; words[cycle[1:0]] <= words[cycle[2:1]] + q; end
        always @(posedge clk) add(cycle, total);
        always @(negedge clk) if (cycle > 0 && cycle < 12) $display(q, total, words[cycle[1:0]]);
        """ + Ends));

    [Fact]
    public void An_index_is_evaluated_once() => Assert.Equal("20 20 20 1", Outcome.Of(Load(Top("""
        int early [4], late [4], calls = 0;
        logic [31:0] packed_counts = 0;
        function int next(); calls = calls + 1; return calls % 4; endfunction
        initial for (int i = 0; i < 20; i++) early[$urandom_range(3)]++;
        always @(posedge clk) begin
          if (cycle == 20) begin
            $write("%0d %0d ", early[0] + early[1] + early[2] + early[3], late[0] + late[1] + late[2] + late[3]);
            $write("%0d %0d", calls, packed_counts == 32'h05050505);
          end
          ++late[$urandom_range(3)];
          packed_counts[8 * next() +: 8] += 1;
        end
        """)), 21).Output);

    [Fact]
    public void Rows_that_a_clocked_block_writes_stay_memories_and_agree_with_Icarus()
    {
        string design = Top("""
            typedef logic [7:0] word_t;
            word_t typed [0:3];
            logic [7:0] sums [0:3], halves [0:3], joined [0:3];
            logic carry = 0, top_bit = 0;
            always @(posedge clk) if (cycle[2]) {carry, sums[cycle[1:0]]} <= cycle + 8'd250; else sums[cycle[1:0]] <= 0;
            always @(posedge clk) {halves[cycle[1:0]], {halves[cycle[2:1]]}} <= {cycle, ~cycle};
            always @(posedge clk) {top_bit, joined[cycle[1:0]]} = -9'sd3 * cycle;
            always @(posedge clk) typed[cycle % $size(typed)] = cycle;
            wire [1:0] row = cycle - 1;
            always @(negedge clk) if (cycle > 4 && cycle < 12) $display(carry, top_bit, sums[row], halves[row], joined[row], typed[row]);
            """ + Ends);

        AssertAgreesWithIcarus(design);
        Assert.Equal(["halves", "joined", "sums", "typed"], Load(design).Memories.Select(memory => memory.Name).Order());
    }

    [Fact]
    public void An_image_fills_several_dimensions_in_row_major_order()
    {
        Folder.Write("image.hex", "1 2 3 @2 5 6 7 8");
        Assert.Equal("12305678", Outcome.Of(Load(Top("""
            logic [3:0] m [1:2][3:2][2];
            initial $readmemh("image.hex", m);
            always @(posedge clk) $write("%h", m[1 + cycle[2]][2 + cycle[1]][cycle[0]]);
            """)), 8).Output);
    }

    [Fact]
    public void Enumerations_step_and_real_constants_print() => Assert.Equal(Lines("4.17", "1 5", "2 1", "5 2", "1 5"), Outcome.Of(Load(Top("""
        enum logic [2:0] {A = 1, B = 2, C = 5} state = A;
        initial $display("%0.2f", 12.5 / 3);
        always @(posedge clk) begin state <= state.next(); $display("%0d %0d", state, state.prev()); end
        """)), 4).Output);

    [Fact]
    public void A_concurrent_assertion_starts_where_its_process_reaches_it() => Assert.Equal(Lines("4", "8"), Outcome.Of(Load(Top("""
        always @(posedge clk) if (cycle[0]) assert property (cycle[1] |=> cycle[1]) else $display("%0d", cycle);
        """)), 10).Output);

    [Theory]
    [InlineData("logic q; always @(posedge clk) q <= #25 !q;", 224)]
    [InlineData("parameter SLOW = 5; wire #SLOW late = cycle[0];", 224)]
    [InlineData("logic q; wire go = cycle[0]; always @(go) q = cycle[1];", 225)]
    [InlineData("typedef logic flag_t; flag_t q, other; assign other = cycle[1]; wire go = cycle[0]; always @(go) q = other;", 225)]
    [InlineData("longint n = 5_000_000_000, sized = 64'd 5000000000, least = -2147483648;", 227)]
    [InlineData("int n, q; function int count(); n = n + 1; return n; endfunction always @(posedge clk) q <= cycle[0] ? count() : 0;", 226)]
    public void Warns_where_a_simulator_may_differ(string item, int code)
    {
        Load(Top(item + "\nlogic r, t; always @(cycle) begin t = cycle[0]; r <= #1 t; end"));
        var warning = Assert.Single(Reporter.Diagnostics);
        Assert.Equal((code, "top.sv:2"), (warning.Code, warning.Places[0].Span.ToString()));
    }
}
