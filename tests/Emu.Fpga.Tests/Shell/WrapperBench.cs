using System.Globalization;
using System.Numerics;
using Emu.Netlists;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

/// <summary>
/// Runs a wrapper alone in Icarus, with ports that stall at random, and a check of AXI-Stream's rule on each of its outputs.
/// </summary>
internal sealed class WrapperBench(ShellDesign shell, Workload workload)
{
    private readonly Netlist netlist = shell.Netlist;

    /// <summary>How often, in 100 cycles, each port and <c>run</c> holds back.</summary>
    public int Stalls { get; init; }

    public int Seed { get; init; }

    /// <summary>This input gets each token only after all outputs that do not need it have given theirs.</summary>
    public int? LateInput { get; init; }

    /// <summary>The hardware under test, if it is not what was planned.</summary>
    public ShellDesign? Built { get; init; }

    /// <summary>
    /// Asserts that the tokens and events are the interpreter's. Returns the cycles from the first step to the last, inclusive.
    /// </summary>
    public int Check()
    {
        using var folder = new ScratchFolder();
        foreach (var (port, tokens) in workload.Inputs.Index())
        {
            folder.Write($"in{port}.hex", string.Join('\n', tokens.Select(token => $"{token:x}".TrimStart('0').PadLeft(1, '0'))));
        }

        folder.Write("bench.v", Bench());
        string[] files = folder.Write((Built ?? shell).Files(4));
        Tool.Run(folder.Path, "iverilog", ["-g2005", "-s", "bench", "-o", "bench.vvp", "bench.v", .. files]);
        var lines = Tool.Run(folder.Path, "vvp", "-n", "bench.vvp").Split('\n')
            .Select(line => line.Split(' '))
            .ToLookup(words => words[0], words => words[1..]);

        Assert.Empty(lines["violation"]);
        Assert.Equal(workload.Steps, lines["step"].Count());
        foreach (var (port, tokens) in workload.Outputs.Index())
        {
            Assert.Equal(tokens, lines[$"out{port}"].Select(words => Number(words[1])));
        }

        Assert.Equal(workload.Events, lines["events"].SelectMany(words => EventsIn((ulong)Number(words[0]), Number(words[1]))));
        return (int)(Number(lines["step"].Last()[0]) - Number(lines["step"].First()[0])) + 1;
    }

    private static BigInteger Number(string hexadecimal) =>
        BigInteger.Parse($"0{hexadecimal}", NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    private static string Connections(string name) =>
        $", .{name}_tvalid({name}_valid), .{name}_tready({name}_ready), .{name}_tdata({name}_data)";

    private static string Sink(string name, int width) => $$"""
          wire {{name}}_valid;
          wire [{{width - 1}}:0] {{name}}_data;
          reg [{{width - 1}}:0] {{name}}_before;
          reg {{name}}_ready = 0, {{name}}_stopped = 0;
          integer {{name}}_count = 0;
          always @(posedge clk) if (!rst) begin
            if ({{name}}_stopped && ({{name}}_valid !== 1'b1 || {{name}}_data !== {{name}}_before)) $display("violation {{name}}");
            {{name}}_stopped <= {{name}}_valid && !{{name}}_ready;
            {{name}}_before <= {{name}}_data;
            {{name}}_ready <= goes(0);
            if ({{name}}_valid && {{name}}_ready) begin
              $display("{{name}} %h %h", steps, {{name}}_data);
              {{name}}_count <= {{name}}_count + 1;
            end
          end

        """;

    private IEnumerable<ulong> EventsIn(ulong step, BigInteger token)
    {
        foreach (var (number, effect) in netlist.Effects.Index().Where(entry => !(token >> entry.Index).IsEven))
        {
            List<ulong> words = [step, (ulong)number];
            var arguments = token >> shell.Events.Offsets[number];
            foreach (var cell in effect.Arguments.Select(argument => netlist[argument]))
            {
                words.AddRange(
                    Workload.WordsOf(cell.Kind == CellKind.Constant ? cell.Value : Bits.Truncate(arguments, cell.Width), cell.Width));
                arguments >>= cell.Kind == CellKind.Constant ? 0 : cell.Width;
            }

            foreach (ulong word in words)
            {
                yield return word;
            }
        }
    }

    private string Source(int port)
    {
        string name = $"in{port}";
        int count = workload.Inputs[port].Count;
        var earlier =
            Enumerable.Range(0, netlist.Outputs.Length).Where(output => port == LateInput && !shell.Needs[output].Contains(port));
        return $$"""
              reg [{{netlist.Inputs[port].Width - 1}}:0] {{name}}_tokens [0:{{count - 1}}], {{name}}_data;
              reg {{name}}_valid = 0;
              wire {{name}}_ready;
              integer {{name}}_count = 0;
              initial $readmemh("{{name}}.hex", {{name}}_tokens);
              always @(posedge clk) if (!rst && (!{{name}}_valid || {{name}}_ready)) begin
                if ({{name}}_count < {{count}} && goes(0){{string.Concat(earlier.Select(output => $" && out{output}_count > {name}_count"))}}) begin
                  {{name}}_valid <= 1;
                  {{name}}_data <= {{name}}_tokens[{{name}}_count];
                  {{name}}_count <= {{name}}_count + 1;
                end else begin
                  {{name}}_valid <= 0;
                  {{name}}_data <= $random(seed);
                end
              end

            """;
    }

    private string Bench()
    {
        string[] streams =
            [.. netlist.Inputs.Select((_, port) => $"in{port}"), .. netlist.Outputs.Select((_, port) => $"out{port}"), "events"];
        int steps = workload.Inputs.FirstOrDefault()?.Count ?? workload.Steps;
        return $$"""
            module bench;
              reg clk = 0, rst = 1, run = 0;
              wire stepped;
              integer seed = {{Seed}}, steps = 0, cycle = 0, idle = 0;
              function goes(input unused);
                goes = {$random(seed)} % 100 >= {{Stalls}};
              endfunction
              always #1 clk = !clk;
              always @(posedge clk) begin
                rst <= 0;
                cycle <= cycle + 1;
                idle <= stepped ? 0 : idle + 1;
                if (!run || stepped) run <= goes(0) && steps + (stepped === 1'b1) < {{steps}};
                if (stepped) begin
                  $display("step %h", cycle);
                  steps <= steps + 1;
                end
                if (idle == 300 || cycle == 100000) $finish;
              end
            {{string.Concat(netlist.Outputs.Select((output, port) => Sink($"out{port}", netlist[output.Net].Width)))}}
            {{Sink("events", shell.Events.Width)}}
            {{string.Concat(netlist.Inputs.Select((_, port) => Source(port)))}}
              emu_wrapper wrapper (.clk(clk), .rst(rst), .run(run), .stepped(stepped){{string.Concat(streams.Select(Connections))}});
            endmodule
            """;
    }
}
