using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Fpga;

/// <summary>
/// A folder with a small design for boards. One combinational path runs through both of its blocks, and back into the first.
/// </summary>
internal sealed class Lab : IDisposable
{
    public const string Bitstream = "out/hx8k.bin";

    private const string Source = """
        module mixer (input logic clk, input logic [7:0] a, b, output logic [7:0] y, output logic two_set);
          logic [7:0] sum = 8'd16, recalled = 0, history[64];
          logic [5:0] at = 0;

          assign y = a ^ sum;
          assign two_set = 16'h1668 >> sum[3:0];

          always_ff @(posedge clk) begin
            at <= at + 1;
            sum <= sum + b + recalled;
            history[at] <= b;
            recalled <= history[a[5:0]];
            if (at == 40) $display("mixer has %h", sum);
          end
        endmodule

        module partner (input logic clk, input logic [7:0] y, output logic [7:0] b);
          logic [7:0] bias = 8'd3;
          logic [15:0] cycle = 0, last;

          initial if (!$value$plusargs("last=%d", last)) last = 150;
          assign b = y + bias;

          always_ff @(posedge clk) begin
            bias <= bias ^ y;
            cycle <= cycle + 1;
            if (cycle == last) $finish;
          end
        endmodule

        module top (input logic clk);
          logic [7:0] a = 8'h5a, b, y;
          logic two_set;

          mixer u_mixer (.*);
          partner u_partner (.*);

          always_ff @(posedge clk) begin
            a <= a + b + two_set;
            $display("%h %h %h %b", a, y, b, two_set);
          end
        endmodule

        """;

    /// <summary>Every command has the same cut, so that one bitstream serves them all.</summary>
    private static readonly string[] Design = ["top.sv", "--cut", "u_partner"];

    public Lab() => Folder.Write("top.sv", Source);

    public ScratchFolder Folder { get; } = new();

    public JsonElement Summary => JsonElement.Parse(File.ReadAllText(Folder["summary.json"]));

    public Task<Ended> Emu(string command, params string[] flags) =>
        Launch.Emu(Folder.Path, [.. command.Split(' '), .. Design, .. flags]);

    public Launch Start(params string[] flags) => new(Launch.EmuProgram, Folder.Path, ["run", .. Design, .. flags]);

    /// <summary>What the uncut interpreter prints.</summary>
    public async Task<string> Expected(params string[] flags) =>
        (await Launch.Emu(Folder.Path, ["run", "top.sv", "--engine", "interp", .. flags])).Expect(0).Output;

    public async Task<Ended> Build(params string[] flags) =>
        (await Emu("fpga build", ["--partition", "u_mixer", "--board", "hx8k", "--out", "out", .. flags])).Expect(0);

    /// <summary>Builds the mixer, unless a bitstream is there, and serves it as a board that is plugged in.</summary>
    public async Task<Served> Serve()
    {
        if (!File.Exists(Folder[Bitstream]))
        {
            await Build();
        }

        var board = new Launch(Launch.EmuProgram, Folder.Path, "fpga", "virtual", Bitstream, "--board", "hx8k");
        return new Served(board, await board.FirstLine() ?? throw new InvalidOperationException((await board.End()).Errors));
    }

    /// <summary>
    /// Puts a script in the place of openFPGALoader, which notes its arguments in <c>loader.log</c>. Returns the setting of PATH.
    /// </summary>
    public string MockLoader(string ending = "exit 0")
    {
        string script =
            Folder.Write("tools/openFPGALoader", $"#!/bin/sh\necho \"$@\" >>\"$(dirname \"$0\")/../loader.log\"\n{ending}\n");
        Tool.Run(Folder.Path, "chmod", "+x", script);
        return $"PATH={Folder["tools"]}:{Environment.GetEnvironmentVariable("PATH")}";
    }

    public void Dispose() => Folder.Dispose();
}

/// <summary>An <c>emu fpga virtual</c> process, and its serial port.</summary>
internal sealed record Served(Launch Process, string Port) : IDisposable
{
    public string Mixer => $"u_mixer=hx8k@{Port}";

    public void Dispose() => Process.Dispose();
}
