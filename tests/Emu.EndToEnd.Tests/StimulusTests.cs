namespace Emu.EndToEnd.Tests;

public sealed class StimulusTests : IDisposable
{
    private readonly Counter design = new();

    public void Dispose() => design.Dispose();

    [Fact]
    public async Task A_program_an_input_and_a_serial_line_reach_the_design()
    {
        design.Folder.Write("sim/words.hex", "0a\n14\n");
        design.Folder.Write("sim/typed.txt", "echo\n");
        design.Folder.Write("sim/a.yaml", "sources: echo.sv\nload: { rom: words.hex }\nuart_bit: 4\nuart_tx: tx\nuart_rx: rx\nuart_input: typed.txt\n");
        design.Folder.Write("sim/echo.sv", """
            module echo (input logic clk, rx, input logic [7:0] offset, output logic tx = 1);
              logic [7:0] rom [2];
              logic [15:0] count = 0;
              always @(posedge clk) begin
                tx <= rx;
                count <= count + 1;
                if (count < 2) $display("%0d", rom[count[0]] + offset);
              end
            endmodule
            """);

        var run = await design.Emu("run", "sim/a.yaml", "--input", "offset=8'h10", "--cycles", "400");

        Assert.Equal("26\n36\necho\n", run.Expect(0).Output);
    }

    [Fact]
    public async Task Waves_keep_to_their_scope_and_window()
    {
        var run = await design.Emu("run", "top.sv", "+last=20", "--waves", "a.vcd", "--waves-scope", "u_counter", "--waves-cycles", "4:6");

        run.Expect(0);
        string waves = File.ReadAllText(design.Folder["a.vcd"]);
        Assert.Contains("u_counter", waves);
        Assert.DoesNotContain("fatal_at", waves);
        Assert.Matches(@"\nb0*101 ", waves);
        Assert.DoesNotMatch(@"\nb0*(11|111) ", waves);
    }
}
