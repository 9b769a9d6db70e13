using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

/// <summary>A folder with a small design, whose plusargs choose how its run ends.</summary>
internal sealed class Counter : IDisposable
{
    public const int FatalLine = 18;

    public const string Source = """
        module counter (input logic clk, output logic [31:0] count = 0);
          always_ff @(posedge clk) count <= count + 1;
        endmodule

        module top (input logic clk);
          logic [31:0] count, last, fatal_at, every;
          counter u_counter (.clk, .count);

          initial begin
            if (!$value$plusargs("last=%d", last)) last = 3;
            if (!$value$plusargs("fatal=%d", fatal_at)) fatal_at = -1;
            if (!$value$plusargs("every=%d", every)) every = 1;
          end

          always @(posedge clk) begin
            if (count % every == 0) $display("count %0d", count);
            if (count == last) $finish;
            if (count == fatal_at) $fatal(1, "gave up at %0d", count);
          end
        endmodule

        """;

    public Counter() => Folder.Write("top.sv", Source);

    public ScratchFolder Folder { get; } = new();

    /// <summary>What <c>--summary summary.json</c> wrote.</summary>
    public JsonElement Summary => JsonElement.Parse(File.ReadAllText(Folder["summary.json"]));

    public Task<Ended> Emu(params string[] arguments) => Launch.Emu(Folder.Path, arguments);

    public void Dispose() => Folder.Dispose();
}
