using Emu.Testing;

namespace Emu.Cli.Tests.Platforms;

/// <summary><c>emu verify --replace</c> on the nodes of Vijayaraghavan and Arvind, "Bounded Dataflow Networks and Latency-Insensitive Circuits".</summary>
public sealed class UserNodeTests : IDisposable
{
    /// <summary>The conditions are those of implementation 2, but for what a test adds.</summary>
    private const string Figure8 = """
        module original (input [3:0] a, b, output [3:0] c, d);
          assign c = a + b;
          assign d = b;
        endmodule

        module node (input clk,
                     input a_tvalid, output a_tready, input [3:0] a_tdata, input b_tvalid, output b_tready, input [3:0] b_tdata,
                     output c_tvalid, input c_tready, output [3:0] c_tdata, output d_tvalid, input d_tready, output [3:0] d_tdata);
          logic c_done = 0, d_done = 0;
          wire finish = a_tvalid && b_tvalid && c_done && d_done;
          assign c_tvalid = a_tvalid && b_tvalid && !c_done && (C_WAITS);
          assign d_tvalid = b_tvalid && !d_done && (D_WAITS);
          assign {c_tdata, d_tdata} = {a_tdata + b_tdata, b_tdata};
          assign {a_tready, b_tready} = {2{finish}};
          always_ff @(posedge clk) begin
            c_done <= !finish && (c_done || c_tvalid && c_tready);
            d_done <= !finish && (d_done || d_tvalid && d_tready);
          end
        endmodule
        """;

    private const string Figure8First = """
        module first (input a_tvalid, output a_tready, input [3:0] a_tdata, input b_tvalid, output b_tready, input [3:0] b_tdata,
                      output c_tvalid, input c_tready, output [3:0] c_tdata, output d_tvalid, input d_tready, output [3:0] d_tdata);
          assign {a_tready, b_tready, c_tvalid, d_tvalid} = {4{a_tvalid && b_tvalid && c_tready && d_tready}};
          assign {c_tdata, d_tdata} = {a_tdata + b_tdata, b_tdata};
        endmodule
        """;

    private const string Figure10 = """
        module original (input clk, input [3:0] a, output [3:0] b);
          logic [3:0] r1 = 1, r2 = 2;
          assign b = r2;
          always_ff @(posedge clk) {r1, r2} <= {a, r1};
        endmodule

        module first (input clk, input a_tvalid, output a_tready, input [3:0] a_tdata, output b_tvalid, input b_tready, output [3:0] b_tdata);
          logic [3:0] r1 = 1, r2 = 2;
          logic done = 0;
          assign {b_tvalid, b_tdata, a_tready} = {!done, r2, done};
          always_ff @(posedge clk)
            if (!done) done <= b_tready;
            else if (a_tvalid) {r1, r2, done} <= {a_tdata, r1, 1'b0};
        endmodule

        module second (input clk, input a_tvalid, output a_tready, input [3:0] a_tdata, output b_tvalid, input b_tready, output [3:0] b_tdata);
          logic [3:0] r1 = 1, r2 = 2;
          logic [1:0] rule = 0;
          assign {b_tvalid, b_tdata, a_tready} = {rule < 2, rule == 0 ? r2 : r1, rule >= 2};
          always_ff @(posedge clk) begin
            if (rule < 2 ? b_tready : a_tvalid) rule <= rule + 1;
            if (rule == 2 && a_tvalid) r2 <= a_tdata;
            if (rule == 3 && a_tvalid) r1 <= a_tdata;
          end
        endmodule
        """;

    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Theory]
    [InlineData("first", "1", "1", "EMU1622")]
    [InlineData("node", "1", "1", "verified: node gives the tokens of original")]
    [InlineData("node", "1", "a_tvalid", "EMU1622: 'node' has an extraneous dependency: 'd'")]
    [InlineData("node", "d_tready", "1", "EMU1622: 'node' has an extraneous dependency: 'c'")]
    public void Of_figure_8_only_the_second_has_no_extraneous_dependency(string node, string cWaits, string dWaits, string verdict) =>
        Check($"{Figure8.Replace("C_WAITS", cWaits).Replace("D_WAITS", dWaits)}\n{Figure8First}", node, verdict);

    [Theory]
    [InlineData("first", "verified")]
    [InlineData("second", "EMU1623: 'second' is not self-cleaning")]
    public void Of_figure_10_only_the_first_is_self_cleaning(string node, string verdict) => Check(Figure10, node, verdict);

    [Fact]
    public void The_proof_finds_a_wrong_token_that_random_data_would_not()
    {
        string wide = Figure10.Replace("[3:0]", "[39:0]").Replace("{a_tdata, r1, 1'b0}", "{a_tdata ^ 40'(a_tdata == 40'h123456789a), r1, 1'b0}");

        Assert.Contains("in the bounded proof", Check(wide, "first", "EMU1621"));
    }

    [Fact]
    public void Random_stalls_find_a_wrong_token_beyond_the_proof()
    {
        string ageing = Figure10.Replace("logic done = 0;", "logic done = 0; logic [7:0] age = 0; always_ff @(posedge clk) age <= age + 1;")
            .Replace("{!done, r2, done}", "{!done, r2 ^ 4'(&age), done}");

        Assert.Contains("under random stalls", Check(ageing, "first", "EMU1621"));
    }

    [Fact]
    public void A_node_that_is_busy_for_ever_is_rejected()
    {
        string spinning = Figure10.Replace("logic done = 0;", "logic done = 0, spin = 0; always_ff @(posedge clk) spin <= !spin;")
            .Replace("{!done, r2, done}", "{!done, r2 ^ 4'(spin && done), 1'b0}")
            .Replace("else if (a_tvalid) {r1", "else if (1'b0) {r1");

        Assert.Contains("cycles of waiting", Check(spinning, "first", "EMU162"));
    }

    [Theory]
    [InlineData("u_cam=cam_multicycle")]
    [InlineData("u_mux=mux_early")]
    public void The_shipped_examples_pass(string replacement) =>
        Assert.Contains("verified", desk.Expect(ExitStatus.Success, "verify", Repository.PathOf("configs/lookups.yaml"), "--replace", replacement));

    [Fact]
    public void A_node_with_other_ports_is_refused()
    {
        string text = desk.Expect(ExitStatus.InputRefused, "verify", Repository.PathOf("configs/lookups.yaml"), "--replace", "u_cam=mux_early");

        Assert.Contains("EMU1620", text);
    }

    private string Check(string source, string node, string verdict)
    {
        desk.Folder.Write("nodes.sv", source);
        bool passes = verdict.StartsWith("verified", StringComparison.Ordinal);

        string text = desk.Expect(passes ? ExitStatus.Success : ExitStatus.DesignFailed, "verify", "nodes.sv", "--top", "original", "--replace", node);

        Assert.Contains(verdict, text);
        Assert.Equal(!passes, File.Exists(desk.Folder["counterexample.vcd"]));
        Assert.True(passes || File.ReadAllText(desk.Folder["counterexample.vcd"]).Contains(" a_tvalid ", StringComparison.Ordinal));
        return text;
    }
}
