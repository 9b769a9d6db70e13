using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing.Faults;

/// <summary>A ring of four stages that stir their memories and print. A wrong or lost bit anywhere soon changes every line.</summary>
/// <param name="seed">Chooses the first state, which does not compress.</param>
internal sealed class RingDesign(int seed) : IDisposable
{
    public const int StateBytes = 4 * 4096 * sizeof(uint);

    private const string Source = """
        module stage (input logic clk, input logic [31:0] in, output logic [31:0] out);
          logic [31:0] ram [4096];
          always @(posedge clk) begin
            out <= {in[30:0], in[31]} + ram[in[11:0]];
            ram[out[23:12]] <= in ^ out;
            if (out[2:0] == 0) $display("%m %h", out);
          end
        endmodule

        module ring (input logic clk);
          logic [31:0] ab, bc, cd, da;
          stage a (.clk, .in(da), .out(ab));
          stage b (.clk, .in(ab), .out(bc));
          stage c (.clk, .in(bc), .out(cd));
          stage d (.clk, .in(cd), .out(da));
        endmodule

        """;

    private readonly ScratchFolder folder = new();

    /// <summary>Four partitions at about 100 cycles a second, which leave the machine idle.</summary>
    public static string[] SlowCut => ["--cut", "a,b,c", "--link-delay", "10ms", "--run-ahead", "off"];

    /// <summary>That of the last run which reached its limit.</summary>
    public string? StateHash => JsonElement.Parse(File.ReadAllText(folder["summary.json"])).GetProperty("state_hash").GetString();

    public Launch Start(params string[] flags) => new(
        Launch.EmuProgram,
        folder.Path,
        ["run", folder.Write("ring.sv", Source), "--init", $"random:{seed}", "--engine", "interp", "--summary", "summary.json", .. flags]);

    /// <summary>Runs it here and in one piece, and returns what it printed.</summary>
    public async Task<string> RunUncutAsync(long cycles)
    {
        using var run = Start("--cycles", $"{cycles}", "--save", "uncut.snapshot");
        return (await run.End()).Expect(0).Output;
    }

    /// <summary>Checks a job that a full store has ended: the error, the output so far, and the last checkpoint.</summary>
    public async Task AssertIntactAsync(Ended run, long job, long limit, string[] clientFlags)
    {
        Assert.Contains("EMU0910", run.Expect(3).Errors);
        string saved = (await Launch.Emu(folder.Path, ["fetch", $"{job}", "--save", "fetched.snapshot", .. clientFlags])).Expect(0).Errors;
        string before = await RunUncutAsync(long.Parse(saved.Split(' ')[^1].Replace(",", "", StringComparison.Ordinal), null));
        Assert.Equal(File.ReadAllBytes(folder["uncut.snapshot"]), File.ReadAllBytes(folder["fetched.snapshot"]));
        Assert.StartsWith(before, run.Output);
        Assert.StartsWith(run.Output, await RunUncutAsync(limit));
    }

    public void Dispose() => folder.Dispose();
}
