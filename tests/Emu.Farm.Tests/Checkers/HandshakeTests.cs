using System.Text.Json;
using Emu.EndToEnd.Tests;

namespace Emu.Farm.Tests.Checkers;

public sealed class HandshakeTests : IDisposable
{
    /// <summary>The sender is always valid, and the receiver is ready in every third cycle. A plusarg plants a fault in the sender's tenth.</summary>
    private const string Source = """
        module sender (input logic clk, rst, ready, output logic valid, output logic [7:0] data);
          logic [7:0] cycle, sent, drop, change;
          initial begin
            drop = $test$plusargs("drop") ? 10 : 255;
            change = $test$plusargs("change") ? 10 : 255;
          end
          always_ff @(posedge clk) begin
            cycle <= rst ? 0 : cycle + 1;
            sent <= rst ? 0 : sent + (valid && ready);
          end
          assign valid = cycle != drop;
          assign data = cycle == change ? 8'hee : sent;
        endmodule

        module top (input logic clk, rst
        `ifdef TWO_CLOCKS
          , input logic other, output logic toggle = 0
        `endif
        );
          logic valid, stop;
          logic [7:0] data;
          logic [1:0] phase;
          always_ff @(posedge clk) phase <= rst || phase == 2 ? 0 : phase + 1;
          assign stop = phase != 2;
          sender u_sender (.clk, .rst, .ready(!stop), .valid, .data);
        `ifdef TWO_CLOCKS
          always_ff @(posedge other) toggle <= !toggle;
        `endif
        endmodule
        """;

    private readonly Yard yard = new();

    public HandshakeTests() => yard.Folder.Write("top.sv", Source);

    public void Dispose() => yard.Dispose();

    [Theory]
    [InlineData("valid,!stop,data")]
    [InlineData("valid,ready,data,stutter=2,scope=u_*", "--cut", "u_sender")]
    [InlineData("valid,!stop,data,clock=clk", "--waves", "a.vcd")]
    [InlineData("valid,!stop,data", "-DTWO_CLOCKS", "--clock", "clk=10", "--clock", "other=6")]
    public void Transfers_and_stalls_are_counted_outside_the_reset(string declaration, params string[] flags)
    {
        string errors = Run(declaration, [.. flags, "--summary", "summary.json"]).Expect(0).Errors;

        var count = JsonElement.Parse(File.ReadAllText(yard.Folder["summary.json"])).GetProperty("handshakes")[0];
        Assert.Equal((10, 20), (count.GetProperty("transfers").GetInt32(), count.GetProperty("stalls").GetInt32()));
        Assert.Matches("EMU1403: handshake (u_sender.)?link: 10 transfers, 20 stalled cycles", errors);
    }

    [Theory]
    [InlineData("handshake link: valid fell before the transfer", 12, "valid,!stop,data", "+drop")]
    [InlineData("handshake link: data changed from 0x03 to 0xee before the transfer", 12, "valid,!stop,data", "+change")]
    [InlineData("handshake link: data changed", 12, "valid,!stop,data", "+change", "-DTWO_CLOCKS", "--clock", "clk=10", "--clock", "other=6")]
    [InlineData("handshake link hangs: it has stalled for more than 1 cycles", 3, "valid,!stop,stutter=1")]
    public void A_broken_rule_fails_the_run_in_its_cycle(string complaint, int cycle, string declaration, params string[] flags)
    {
        string errors = Run(declaration, flags).Expect(1).Errors;

        Assert.Contains(complaint, errors);
        Assert.Contains($"at cycle {cycle}\n", errors);
    }

    [Theory]
    [InlineData("EMU1400: a checker needs the signal 'stpo'", "valid,stpo")]
    [InlineData("EMU1400: a checker needs the signal 'u_none.valid'", "valid,ready,scope=u_none")]
    [InlineData("-DRISCV_FORMAL", "valid,stop", "--check-rvfi", "u_sender")]
    [InlineData("EMU1401", "valid,data")]
    [InlineData("EMU1402", "valid,stop,clock=u_sender.clk")]
    [InlineData("give NAME=VALID,READY", "valid")]
    [InlineData("give NAME=VALID,READY", "valid,stop,colour=red")]
    [InlineData("stutter cannot be 'long'", "valid,stop,stutter=long")]
    public void A_wrong_declaration_is_refused(string message, string declaration, params string[] flags) =>
        Assert.Contains(message, Run(declaration, flags).Expect(2).Errors);

    [Fact]
    public void A_checker_remembers_across_a_snapshot()
    {
        Run("valid,!stop", "+drop", "--cycles", "12", "--save", "a.snap").Expect(0);

        Assert.Contains("valid fell", Run("valid,!stop", "+drop", "--restore", "a.snap").Expect(1).Errors);
    }

    [Fact]
    public void The_checkers_of_a_design_judge_each_test_of_a_suite()
    {
        yard.Folder.Write("suite.yaml", """
            design:
              sources: top.sv
              reset: rst=1:2
              cycles: 32
              check_handshakes:
                link: valid, !stop, data
            tests:
              - { name: good }
              - { name: bad, plusargs: change }
            """);

        yard.Regress("--lanes", "on").Expect(1);

        Assert.Equal(["bad.1 failed", "good.1 passed"], yard.Verdicts);
    }

    private Ended Run(string declaration, params string[] flags) =>
        yard.Emu(["run", "top.sv", "--engine", "interp", "--reset", "rst=1:2", "--cycles", "32", "--check-handshake", $"link={declaration}", .. flags]);
}
