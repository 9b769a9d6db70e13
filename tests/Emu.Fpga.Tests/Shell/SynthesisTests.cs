using Emu.Fpga.Verilog;
using Emu.Frontend.Yosys;
using Emu.Netlists;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

public sealed class SynthesisTests : IDisposable
{
    /// <summary>Three usual ways to write a RAM, each of which takes one block.</summary>
    private static readonly Lazy<Netlist> Rams = new(() => Designs.FromVerilog("""
        module top(input clk, input clear, read, input [1:0] write, input [4:0] at, input [15:0] data, output [47:0] rows);
          reg [15:0] lanes [0:31], through [0:31], late [1:24];
          reg [15:0] old_row = 16'h1234, new_row = 0;
          reg [4:0] late_at = 5;
          initial late[5] = 16'hbeef;
          assign rows = {old_row, new_row, late[late_at]};
          always @(posedge clk) begin
            if (write[0]) lanes[at][7:0] <= data[7:0];
            if (write[1]) lanes[at][15:8] <= data[15:8];
            if (clear) old_row <= 16'h00ff;
            else if (read) old_row <= lanes[at];

            if (write[0]) through[at] <= data;
            new_row <= write[0] ? data : through[at];

            if (write[1]) late[at] <= data;
            if (read) late_at <= at;
          end
        endmodule
        """));

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>The fourth block is the link's buffer.</summary>
    [Theory]
    [Trait("Category", "Soak")]
    [InlineData("synth_ecp5 -nolutram", "*DP*16KD", false)]
    [InlineData("synth_xilinx -family xc7 -flatten -nolutram", "RAMB*", true)]
    public void It_synthesises_with_registered_reads_in_block_RAM(string synthesis, string ram, bool hasStateAccess) =>
        Synthesise(Designs.Around(Rams.Value, hasStateAccess), synthesis, $"select -assert-count 4 t:{ram}");

    [Fact]
    public void For_an_iCE40_it_does_too_and_the_gates_match_the_interpreter()
    {
        var shell = Designs.Around(Rams.Value, hasStateAccess: true);
        string[] export = ["splitnets", "write_verilog -noattr gates.v", "write_file cells.v +/ice40/cells_sim.v"];
        Synthesise(shell, "synth_ice40", ["select -assert-count 4 t:SB_RAM40_4K*", .. export]);
        string cells = File.ReadAllText(folder["cells.v"]).Replace("`timescale", "//");
        VerilogFile[] gates =
        [
            new("cells.v", "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n" + cells),
            new("gates.v", File.ReadAllText(folder["gates.v"])),
        ];
        using var board = new IcarusBoard(gates);
        var random = new Random(1);

        // Few addresses, so that reads meet writes.
        new Cable(shell, board).Check(new Workload(shell.Netlist, 16, (port, _) =>
            shell.Netlist.Inputs[port] is { Name: "at" } ? random.Next(4, 6) : random.Next(1 << shell.Netlist.Inputs[port].Width)));
    }

    private void Synthesise(ShellDesign shell, string synthesis, params IEnumerable<string> checks)
    {
        string[] commands =
        [
            $"read_verilog {string.Join(' ', folder.Write(shell.Files(4)))}",
            $"{synthesis} -top {ShellDesign.Top}",
            "check -assert",
            "select -assert-none t:$* t:$scopeinfo %d",
            .. checks,
        ];

        var result = new EmbeddedYosys(ContentCache.ForUser(), new RecordingReporter()).Synthesise(folder.Path, commands, default);

        Assert.True(result.Succeeded, result.Errors);
    }
}
