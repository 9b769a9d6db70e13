using System.Text;
using System.Text.Json;
using System.Xml.Linq;
using Emu.Cli;
using Emu.Cli.Terminal;
using Emu.EndToEnd.Tests;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Farm.Tests;

/// <summary>A folder with a small design, whose seed and plusargs choose how its run goes, and a suite for it.</summary>
internal sealed class Yard : IDisposable
{
    public const int FatalLine = 25;

    private const string Source = """
        module counter (input logic clk, output logic [31:0] count = 0);
          always_ff @(posedge clk) count <= count + 1;
        endmodule

        module top #(parameter int STRIDE = 1) (input logic clk);
          logic [31:0] count, seed, extra, fatal_at, every, sum = 0;
          logic [7:0] rom[0:3];
          logic [255:0] text;
          counter u_counter (.clk, .count);

          initial begin
            if (!$value$plusargs("seed=%d", seed)) seed = 0;
            if (!$value$plusargs("extra=%d", extra)) extra = 2;
            if (!$value$plusargs("fatal=%d", fatal_at)) fatal_at = -1;
            if (!$value$plusargs("every=%d", every)) every = 1;
            if (!$value$plusargs("text=%s", text)) text = 0;
          end

          always @(posedge clk) begin
            sum <= sum + STRIDE * seed + rom[count[1:0]];
            if (count == 1) rom[3] <= 8'd100;
            if (count % every == 0) $display("count %0d sum %0d", count, sum);
            if (count == 0 && text != 0) $display("%0s", text);
            if (count == extra + seed % 50) $finish;
            if (count == fatal_at) $fatal(1, "gave up with seed %0d%0s", seed, text);
          end
        endmodule
        """;

    public Yard() => Folder.Write("top.sv", Source);

    public ScratchFolder Folder { get; } = new();

    public JsonElement[] Results => [.. JsonElement.Parse(Read("results.json")).GetProperty("tests").EnumerateArray()];

    /// <summary>Each as <c>NAME.SEED verdict</c>.</summary>
    public string[] Verdicts => [.. Results.Select(test => $"{IdOf(test)} {test.GetProperty("verdict")}")];

    public XElement[] Cases => [.. XDocument.Load(Folder["out/results.xml"]).Descendants("testcase")];

    public static string IdOf(JsonElement test) => $"{test.GetProperty("name")}.{test.GetProperty("seed")}";

    /// <summary>What the design prints with a seed and its usual plusargs, worked out without Emu.</summary>
    public static string OutputOf(int seed, int extra = 2, int every = 1) => string.Concat(
        from count in Enumerable.Range(0, extra + (seed % 50) + 1)
        where count % every == 0
        select $"count {count} sum {unchecked((uint)(((long)count * seed) + (count / 4 * 100L)))}\n");

    /// <summary>The first test is on line 3.</summary>
    public void WriteSuite(params string[] tests) =>
        Folder.Write("suite.yaml", $"design: {{ sources: [top.sv], engine: jit }}\ntests:\n{string.Concat(tests.Select(test => $"  - {{ {test} }}\n"))}");

    public JsonElement Result(string id) => Results.Single(test => IdOf(test) == id);

    public string Read(string file) => File.ReadAllText(Folder[$"out/{file}"]);

    public Ended Regress(params string[] flags) => Emu(["regress", "suite.yaml", "--out", "out", .. flags]);

    /// <summary>Runs a command in this process.</summary>
    public Ended Emu(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var errors = new MemoryStream();
        using var screen = new Screen(errors, isTerminal: false);
        var session = new Session { Output = output, Screen = screen, WorkingDirectory = Folder.Path, Cache = ContentCache.ForUser() };
        var status = CommandLine.Execute(arguments, session);
        return new Ended((int)status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
    }

    /// <summary>Starts the suite in a process of its own, and returns once it has begun some more logs.</summary>
    public async Task<Launch> StartAsync(int moreLogs, params string[] flags)
    {
        int wanted = Logs() + moreLogs;
        var launch = Launch.Interruptible(Folder.Path, ["regress", "suite.yaml", "--out", "out", .. flags]);
        for (var deadline = DateTime.UtcNow.AddMinutes(5); Logs() < wanted && DateTime.UtcNow < deadline;)
        {
            await Task.Delay(10);
        }

        return launch;

        int Logs() => Directory.Exists(Folder["out"]) ? Directory.GetFiles(Folder["out"], "*.log").Length : 0;
    }

    public void Dispose() => Folder.Dispose();
}
