using System.Text.Json;

namespace Emu.Cli.Tests.Platforms;

/// <summary>A ring of three multipliers and a reporter, on a line of devices that hold two multipliers each.</summary>
public sealed class PlatformPlanTests : IDisposable
{
    private const string Design = """
        module stage (input clk, input [19:0] in, output logic [19:0] out = 1);
          logic [19:0] factor = 3;
          always_ff @(posedge clk) {out, factor} <= {in * factor + 20'd1, factor + out};
        endmodule
        module reporter (input clk, input [19:0] value);
          always_ff @(posedge clk) if (value[3:0] == 0) $display(value);
        endmodule
        module top (input clk);
          wire [19:0] a, b, c;
          stage u_a (.clk, .in(c), .out(a)), u_b (.clk, .in(a), .out(b)), u_c (.clk, .in(b), .out(c));
          reporter u_reporter (.clk, .value(c));
        endmodule
        """;

    private const string Line = """
        family: ice40
        fill: 100%
        devices: [{ name: d, count: 4, luts: 1900, flip_flops: 1900, block_rams: 4, dsps: 0, mhz: 10 }]
        links:
          - { between: [d0, d1], pins: 16 }
          - { between: [d1, d2], pins: 16, latency: 300ns }
          - { between: [d2, d3], pins: 16 }
        host: { bandwidth: 1Mbps, latency: 1ms }
        """;

    private static readonly string[] Planning = ["plan", "top.sv", "--top", "top", "--platform", "line.yaml"];

    private readonly Desk desk = new();

    public PlatformPlanTests()
    {
        desk.Folder.Write("top.sv", Design);
        desk.Folder.Write("line.yaml", Line);
    }

    public void Dispose() => desk.Dispose();

    [Fact]
    public void A_sweep_chooses_the_fastest_trial_that_fits()
    {
        desk.Expect(ExitStatus.Success, [.. Planning, "--summary", "plan.json", "--report", "plan.html"]);

        var summary = desk.ReadJson("plan.json");
        var trials = summary.GetProperty("trials").EnumerateArray().ToLookup(trial => trial.GetProperty("fits").GetBoolean());
        Assert.Equal(2, summary.GetProperty("devices").GetArrayLength());
        Assert.All(summary.GetProperty("devices").EnumerateArray(), device => Assert.InRange(device.GetProperty("utilisation").GetDouble(), 0.4, 1));
        Assert.Equal(trials[true].Max(RateOf), RateOf(summary));
        Assert.Contains(trials[false], trial => trial.GetProperty("devices").GetInt32() == 1);
        string page = File.ReadAllText(desk.Folder["plan.html"]);
        Assert.Contains("class=\"chosen\"", page);
        Assert.DoesNotMatch("<script|src=|href=|NaN", page);
    }

    [Fact]
    public void A_plan_file_gives_the_same_plan_and_its_Verilog_has_the_lanes()
    {
        string planned = desk.Expect(ExitStatus.Success, [.. Planning, "--devices", "3", "--link-pins", "8", "--out", "plan.yaml"]);

        Assert.Equal(planned, desk.Expect(ExitStatus.Success, "plan", "top.sv", "--top", "top", "--plan", "plan.yaml"));
        Assert.Matches("d[02] -> d1 -> d[02]", planned);
        desk.Expect(ExitStatus.Success, "fpga", "build", "top.sv", "--top", "top", "--plan", "plan.yaml", "--out", "out");
        string[] files = Directory.GetFiles(desk.Folder["out/d1"], "*.v");
        Assert.Contains("passes through", File.ReadAllText(desk.Folder["out/d1/emu_top.v"]));
        Assert.Empty(Testing.Tool.Run(desk.Folder.Path, "verilator", ["--lint-only", "-Wall", "--top-module", "emu_top", .. files]));
    }

    [Fact]
    public void An_instance_stays_where_it_is_placed()
    {
        desk.Expect(ExitStatus.Success, [.. Planning, "--place", "u_b=software", "--place", "u_c=d1", "--summary", "plan.json"]);

        var summary = desk.ReadJson("plan.json");
        Assert.Contains("u_b", Names(summary.GetProperty("software")));
        Assert.Contains("u_c", Names(summary.GetProperty("devices")[1].GetProperty("instances")));
        Assert.InRange(RateOf(summary), 100, 100_000);
    }

    [Theory]
    [InlineData(@"EMU1604.*for lack of LUTs.*\n.*'u_[abc]' takes the most", "--devices", "1")]
    [InlineData("EMU1605.*for lack of pins", "--link-pins", "3", "--devices", "2")]
    [InlineData("EMU1606", "--devices", "4")]
    [InlineData("EMU1608.*--cut", "--cut", "u_a")]
    [InlineData("numbers from 1 to 4", "--devices", "2-5")]
    [InlineData("one of software, d0", "--place", "u_a=d9")]
    [InlineData("EMU1600.*\n.*ice40-quad", "--platform", "ice40")]
    public void What_cannot_be_had_is_refused(string pattern, params string[] flags) =>
        Assert.Matches(pattern, desk.Expect(ExitStatus.InputRefused, [.. Planning, .. flags]));

    [Fact]
    public void A_run_needs_a_board_and_a_flag_its_platform()
    {
        Assert.Contains("EMU1607", desk.Expect(ExitStatus.InputRefused, ["run", .. Planning[1..], "--virtual"]));
        Assert.Contains("EMU1609", desk.Expect(ExitStatus.InputRefused, "plan", "top.sv", "--devices", "2"));
    }

    private static double RateOf(JsonElement plan) => plan.GetProperty("predicted_cycles_per_second").GetDouble();

    private static IEnumerable<string?> Names(JsonElement list) => list.EnumerateArray().Select(name => name.GetString());
}
