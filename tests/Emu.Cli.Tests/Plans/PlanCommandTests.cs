using System.Text.Json;

namespace Emu.Cli.Tests.Plans;

/// <summary>The commands on a design in which <c>b</c> answers <c>a</c> within the cycle. Costs are estimated, so nothing is timed.</summary>
public sealed class PlanCommandTests : IDisposable
{
    private const string Design =
        """
        module asker(input clk, input [7:0] answer, output reg [7:0] question = 1);
          always @(posedge clk) begin
            question <= answer;
            $display("%0d", question);
          end
        endmodule
        module adder(input [7:0] question, output [7:0] answer);
          assign answer = question + 3;
        endmodule
        module top(input clk);
          wire [7:0] question, answer;
          asker a(.*);
          adder b(.*);
        endmodule
        """;

    private static readonly string[] Planning = ["plan", "top.sv", "--costs", "estimated", "--cores", "2"];

    private readonly Desk desk = new();

    public PlanCommandTests() => desk.Folder.Write("top.sv", Design);

    public void Dispose() => desk.Dispose();

    [Fact]
    public void A_round_trip_is_named_with_its_signals_and_its_cure()
    {
        var (status, output, _) = desk.Execute([.. Planning, "--cut", "b", "--link-delay", "1ms", "--summary", "plan.json"]);
        var summary = desk.ReadJson("plan.json");

        Assert.Equal(ExitStatus.Success, status);
        Assert.InRange(summary.GetProperty("predicted_cycles_per_second").GetDouble(), 499, 500);
        Assert.Equal("combinational_round_trip", summary.GetProperty("limited_by").GetString());
        Assert.Contains("no greater depth can help", output);
        Assert.Matches(@"top -> b +a\.question; the next depends on it", output);
        Assert.Matches(@"2\.00x +Register the combinational answer on b -> top: [ab]\.answer", output);
    }

    [Fact]
    public void Delays_are_compared_in_one_call()
    {
        desk.Execute([.. Planning, "--cut", "b", "--link-delay", "1ms,4ms", "--summary", "plan.json"]);

        Assert.Equal(
            [500, 125],
            desk.ReadJson("plan.json").GetProperty("comparison").EnumerateArray().Select(row => Math.Round(row.GetProperty("predicted_cycles_per_second").GetDouble())));
    }

    [Fact]
    public void The_fastest_count_of_partitions_goes_into_the_plan_file()
    {
        desk.Folder.Write("design.yaml", "sources: [top.sv]\ncut: a\n");

        desk.Execute(["plan", "design.yaml", "--costs", "estimated", "--partitions", "1,2", "--link-delay", "1ms,0", "--out", "plan.yaml", "--summary", "plan.json"]);

        Assert.Equal(4, desk.ReadJson("plan.json").GetProperty("comparison").GetArrayLength());
        Assert.Equal(["plan_version: 1", "link_delay: 1ms"], File.ReadLines(desk.Folder["plan.yaml"]).Where(line => !line.StartsWith('#')));
    }

    [Fact]
    public void A_run_follows_an_edited_plan_and_reports_its_pace()
    {
        desk.Execute([.. Planning, "--cut", "b", "--link-delay", "1ms", "--out", "plan.yaml"]);
        desk.Folder.Write("plan.yaml", File.ReadAllText(desk.Folder["plan.yaml"]).Replace("top -> b: ", "top->b: 7 # ", StringComparison.Ordinal));

        var (status, output, errors) = desk.Execute(["run", "top.sv", "--plan", "plan.yaml", "--engine", "interp", "--cycles", "3", "--summary", "run.json"], onTerminal: true);
        var summary = desk.ReadJson("run.json");

        Assert.Equal((ExitStatus.Success, "1\n4\n7\n"), (status, output));
        Assert.Equal(7, summary.GetProperty("channels")[0].GetProperty("depth").GetInt32());
        Assert.Equal("combinational_round_trip", summary.GetProperty("limited_by").GetString());
        Assert.True(summary.GetProperty("measured_cycles_per_second").GetDouble() > 0);
        Assert.Equal(JsonValueKind.Array, summary.GetProperty("partitions")[1].GetProperty("waits").ValueKind);
        Assert.Contains("of the predicted", errors);
    }

    [Fact]
    public void A_plan_file_reads_back_as_it_was_written()
    {
        desk.Execute([.. Planning, "--cut", "a,b", "--nodes", "2", "--link-delay", "50us", "--out", "plan.yaml"]);
        string written = File.ReadAllText(desk.Folder["plan.yaml"]);

        var (status, _, errors) = desk.Execute([.. Planning, "--plan", "plan.yaml", "--out", "plan.yaml"]);

        Assert.Equal((ExitStatus.Success, ""), (status, errors));
        Assert.Equal(written, File.ReadAllText(desk.Folder["plan.yaml"]));
    }

    [Fact]
    public void Flags_override_a_plan_file_which_overrides_a_design_file()
    {
        desk.Folder.Write("design.yaml", "sources: [top.sv]\ncut: a\nlink_delay: 1s\n");
        desk.Folder.Write("plan.yaml", "plan_version: 1\ncut: b\nnodes: 2\nplacement: {top: 2, b: 1}\ndepths: {top -> b: 7}\n");

        desk.Execute(["plan", "design.yaml", "--costs", "estimated", "--plan", "plan.yaml", "--fifo-depth", "3", "--summary", "plan.json"]);
        var summary = desk.ReadJson("plan.json");

        Assert.Equal(["top node2", "b node1"], summary.GetProperty("partitions").EnumerateArray().Select(row => $"{row.GetProperty("name")} {row.GetProperty("node")}"));
        Assert.Equal(3, summary.GetProperty("channels")[0].GetProperty("depth").GetInt32());
        Assert.Equal(0, summary.GetProperty("comparison")[0].GetProperty("link_delay_seconds").GetDouble());
    }

    [Theory]
    [InlineData("depths:\n  top -> bb: 2", "EMU0440: the plan has no partition 'bb'\n  plan.yaml:4\n  help: did you mean 'b'?")]
    [InlineData("placement:\n  a: 1", "EMU0440")]
    [InlineData("depths:\n  top to b: 2", "EMU0442")]
    [InlineData("depths:\n  top -> b: 2\n  top->b (1): 3", "EMU0443")]
    [InlineData("depths:\n  top -> b: 0", "EMU0444: 'top -> b' needs a depth from 1 to 65536, not '0'\n  plan.yaml:4")]
    [InlineData("depths:\n  top -> b:", "EMU0444")]
    [InlineData("nodes: 2\nplacement:\n  b: 3", "EMU0444: 'b' needs a node from 1 to 2")]
    [InlineData("depth: 4", "EMU0447: unknown key 'depth' in the plan file\n  plan.yaml:3\n  help: the nearest is 'depths'")]
    [InlineData("depths: 4", "EMU0448")]
    [InlineData("lookahead: false", "one of on, off")]
    [InlineData("depths:\n\ttop -> b: 2", "EMU0113: the plan file is not valid: a line is indented with a tab")]
    [InlineData("link_delay: 2", "a time with its unit")]
    public void A_bad_edit_is_refused_at_its_line(string edit, string mention)
    {
        desk.Folder.Write("plan.yaml", $"plan_version: 1\ncut: b\n{edit}\n");

        var (status, output, errors) = desk.Execute([.. Planning, "--plan", "plan.yaml"]);

        Assert.Equal((ExitStatus.InputRefused, ""), (status, output));
        Assert.Contains(mention, errors);
    }

    [Theory]
    [InlineData("cut: b", "EMU0445", "--plan")]
    [InlineData("plan_version: 2", "EMU0446", "--plan")]
    [InlineData("plan_version: 1", "EMU0449")]
    [InlineData("top: top", "EMU0152", "--out")]
    public void A_file_of_another_kind_is_refused_and_kept(string text, string code, params string[] flag)
    {
        desk.Folder.Write("other.yaml", text);

        var (status, _, errors) = desk.Execute([.. Planning, .. flag, "other.yaml"]);

        Assert.Equal((ExitStatus.InputRefused, text), (status, File.ReadAllText(desk.Folder["other.yaml"])));
        Assert.Contains(code, errors);
    }

    [Theory]
    [InlineData("cut: b", "top -> b (2)", "warning EMU0441")]
    [InlineData("partitions: 2", "top -> c", "warning EMU0440")]
    public void What_can_go_with_a_change_to_the_design_is_only_a_warning(string cut, string channel, string warning)
    {
        desk.Folder.Write("plan.yaml", $"plan_version: 1\n{cut}\ndepths:\n  {channel}: 2\n");

        var (status, _, errors) = desk.Execute([.. Planning, "--plan", "plan.yaml"]);

        Assert.Equal(ExitStatus.Success, status);
        Assert.Contains(warning, errors);
    }

    [Fact]
    public void Names_stay_text_in_the_report_and_the_plan_file()
    {
        const string Name = "<script>&\"#{0}";
        desk.Folder.Write("top.sv", Design.Replace("adder b(", $"adder \\{Name} (", StringComparison.Ordinal));

        desk.Execute([.. Planning, "--cut", Name, "--link-delay", "1ms", "--report", "plan.html", "--out", "plan.yaml"]);
        string page = File.ReadAllText(desk.Folder["plan.html"]);
        var (status, _, errors) = desk.Execute([.. Planning, "--plan", "plan.yaml"]);

        Assert.Contains("&lt;script&gt;&amp;&quot;#{0}", page);
        Assert.Contains("class=\"arrow critical\"", page);
        Assert.Matches("(?s)class=\"schedule\".*class=\"axis\"(.*class=\"track\"><div class=\"bar\" style=\"left: ){2}", page);
        Assert.DoesNotMatch("<script|src=|href=|url\\(|NaN", page);
        Assert.Equal((ExitStatus.Success, ""), (status, errors));
    }

    [Fact]
    public void An_uncut_design_is_timed_without_showing_its_prints()
    {
        var (status, output, _) = desk.Execute(["plan", "top.sv", "--engine", "interp", "--report", "plan.html"]);

        Assert.Equal(ExitStatus.Success, status);
        Assert.StartsWith("top: uncut\n", output);
        Assert.Contains("timed on the interp engine", output);
    }
}
