namespace Emu.Frontend.Tests.Loading;

public sealed class AssertionTests : LoadingTest
{
    [Fact]
    public void Immediate_assertions_run_their_actions()
    {
        var outcome = Run(Top("""
            always @(posedge clk) begin
              named: assert (cycle != 1) else $display("%m");
              if (cycle < 2) assert (cycle[0]) $display("odd"); else begin $display("even"); end
              else if (cycle == 2) $display("the else is the if's");
              cover (cycle == 3) $display("covered");
              assume (cycle != 4);
            end
            """));
        Assert.Equal(Lines("even", "top.named", "odd", "the else is the if's", "covered"), outcome.Output);
        Assert.Equal(["Fail top.sv:7  @4: assertion failed"], outcome.Messages);
    }

    [Fact]
    public void Deferred_assertions_check_settled_values() =>
        Assert.Equal(["Fail top.sv:2  @5: at 5"], Run(Top("small_enough: assert final (cycle < 5) else $error(\"at %0d\", cycle);")).Messages);

    [Fact]
    public void Concurrent_assertions_fail_in_the_right_cycles()
    {
        (string Property, string Cycles)[] cases =
        [
            ("@(posedge clk) cycle != 3", "3"),
            ("@(posedge clk) cycle[0] |-> cycle[1]", "1 5 9"),
            ("@(posedge clk) cycle[0] |=> cycle[1]", "4 8"),
            ("@(posedge clk) disable iff (cycle == 3 || cycle == 6) cycle[0] |=> 0", "2 8"),
            ("cycle == 1 ##2 cycle[0] |-> ##1 cycle == 4 ##1 cycle == 0", "5"),
            ("not (cycle > 7)", "8 9"),
            ("!$rose(cycle[1])", "2 6"),
            ("!$fell(cycle[1])", "4 8"),
            ("$stable(cycle[7:2])", "4 8"),
            ("cycle > 2 |-> $past(cycle, 2) != 5", "7"),
            ("follows(cycle == 2 || cycle == 4, cycle == 3)", "5"),
            ("twice |-> 0", "3 7"),
        ];
        string assertions = string.Concat(cases.Select((each, index) => $"assert property ({each.Property}) else $display(\"{index} %0d\", cycle);\n"));
        string output = Outcome.Of(Load(Top("""
            default clocking @(posedge clk); endclocking
            property follows(a, logic b); a |=> b; endproperty : follows
            sequence twice; cycle[1] ##1 cycle[1]; endsequence
            cover property (@(posedge clk) cycle[0] ##[1:$] cycle[1]);

            """ + assertions)), 10).Output;

        var failures = output.Split('\n')[..^1].Select(line => line.Split(' ')).ToLookup(words => words[0], words => words[1]);
        Assert.Equal(cases.Select(each => each.Cycles), cases.Select((_, index) => string.Join(' ', failures[$"{index}"])));
    }

    [Fact]
    public void Properties_and_defaults_belong_to_their_generate_block() => Assert.Equal(Lines("outer 0", "inner 1", "outer 2"), Outcome.Of(Load(Top("""
        default clocking @(posedge clk); endclocking
        property p; cycle[0]; endproperty
        if (1) begin : on
          property p; cycle != 1; endproperty
          assert property (p) else $display("inner %0d", cycle);
        end else begin : off
          default disable iff (1);
          property p; 1; endproperty
          assert property (p);
        end
        assert property (p) else $display("outer %0d", cycle);
        """)), 3).Output);

    [Theory]
    [InlineData("posedge clk or negedge rst_n")]
    [InlineData("negedge rst_n or posedge clk")]
    public void The_past_moves_with_the_clock_and_not_with_a_reset(string events) => Assert.Equal("1 2 3 4 ", Outcome.Of(Load(Top($"""
        logic pulse = 0, seen = 0;
        wire rst_n = pulse == seen;
        always @(posedge clk) if (cycle == 2) pulse <= 1;
        always @(negedge clk) seen <= pulse;
        always @({events}) if (!rst_n) ; else if (cycle > 1) $write("%0d ", $past(cycle));
        """)), 6).Output);

    [Fact]
    public void A_bound_checker_fails_in_its_own_instance()
    {
        var outcome = Run(Top("bind top watch u_watch (.clk, .value(cycle));") + """
            module watch (input clk, input [7:0] value);
              default disable iff (value < 4);
              even: assert property (@(posedge clk) !value[0]);
            endmodule
            """);
        Assert.Equal(["Fail top.sv:6 u_watch @5: assertion failed"], outcome.Messages);
    }
}
