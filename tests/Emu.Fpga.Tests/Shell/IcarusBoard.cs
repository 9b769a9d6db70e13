using System.Diagnostics;
using System.Globalization;
using Emu.Fpga.Verilog;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

/// <summary>The far end of a serial line, whose time passes only when it is told to.</summary>
internal interface ILineEnd
{
    /// <summary>
    /// Lets the time of one byte pass for each slot. A slot holds the byte that goes out in it, or -1. Returns what came in.
    /// </summary>
    List<byte> Pass(int[] slots);
}

/// <summary>A whole shell in Icarus, seen only through its two pins. The host's UART has a clock of its own.</summary>
internal sealed class IcarusBoard : ILineEnd, IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly Process process;

    public IcarusBoard(ShellDesign shell)
        : this(shell.Files(4))
    {
    }

    /// <param name="files">What the board holds.</param>
    /// <param name="clocksPerBit">That of the board's UART.</param>
    /// <param name="drift">By how many thousandths the host's bits are longer.</param>
    public IcarusBoard(IEnumerable<VerilogFile> files, int clocksPerBit = 4, int drift = 0)
    {
        folder.Write("bench.v", $$"""
            module bench;
              localparam BIT = {{clocksPerBit * (1000 + drift)}};
              reg clk = 0, rx = 1;
              wire tx;
              integer status, slots, value, sent, heard;
              reg [7:0] data;
              emu_top board (.clk(clk), .rx(rx), .tx(tx));
              always #500 clk = !clk;
              initial forever begin
                #137 status = $fscanf(32'h8000_0000, "%d", slots);
                if (status != 1) $finish;
                repeat (slots) begin
                  status = $fscanf(32'h8000_0000, "%d", value);
                  for (sent = 0; sent < 10; sent = sent + 1) begin
                    rx = value < 0 || sent == 9 || (sent > 0 && value[sent - 1]);
                    #BIT;
                  end
                end
                $display;
                $fflush;
              end
              always @(negedge tx) begin
                #(BIT / 2);
                for (heard = 0; heard < 8; heard = heard + 1) #BIT data[heard] = tx;
                #BIT $write("%h ", tx ? data : 8'hxx);
              end
            endmodule
            """);
        Tool.Run(folder.Path, "iverilog", ["-g2005", "-s", "bench", "-o", "bench.vvp", "bench.v", .. folder.Write(files)]);
        var start = new ProcessStartInfo("vvp", ["-n", folder["bench.vvp"]]) { RedirectStandardInput = true, RedirectStandardOutput = true };
        process = Process.Start(start)!;
    }

    public List<byte> Pass(int[] slots)
    {
        process.StandardInput.WriteLine($"{slots.Length} {string.Join(' ', slots)}");
        string[] words = process.StandardOutput.ReadLine()!.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return [.. words.Select(word => byte.Parse(word, NumberStyles.HexNumber, CultureInfo.InvariantCulture))];
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
        folder.Dispose();
    }
}
