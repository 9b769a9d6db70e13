using System.Text.RegularExpressions;
using Emu.EndToEnd.Tests;
using Emu.Testing;

namespace Emu.Farm.Tests;

public sealed class ReportTests : IDisposable
{
    private readonly Yard yard = new();

    public void Dispose() => yard.Dispose();

    [Fact]
    public void The_XML_counts_each_kind_and_the_page_groups_failures_by_cause()
    {
        yard.WriteSuite(
            "name: a, seeds: 1..5, plusargs: [fatal=5]",
            "name: b, cycles: 1",
            "name: c, cycles: 1, expect_failure: true",
            "name: d, plusargs: [extra=x]");

        string output = yard.Regress().Expect(2).Output;

        var suite = yard.Cases[0].Parent!;
        Assert.Equal(["8", "4", "1", "1"], new[] { "tests", "failures", "errors", "skipped" }.Select(count => suite.Attribute(count)!.Value));
        Assert.Equal(
            ["a.1 ", "a.2 ", "a.3 failure", "a.4 failure", "a.5 failure", "b.1 failure", "c.1 skipped", "d.1 error"],
            yard.Cases.Select(test => $"{test.Attribute("name")!.Value} {test.Elements().SingleOrDefault()?.Name}"));
        Assert.Contains("<b>3 tests</b> gave up with seed # (top.sv:", yard.Read("results.html"));
        Assert.Contains("<b>1 test</b> the cycle limit", yard.Read("results.html"));
        Assert.Contains("2 passed, 4 failed, 1 failed as expected, 1 refused", output);
    }

    [Fact]
    public void Changes_are_against_each_tests_previous_run()
    {
        yard.WriteSuite("name: breaks", "name: mends, cycles: 1", "name: slows", "name: stays");
        yard.Regress().Expect(1);
        yard.Regress("--test", "stays").Expect(0);
        yard.WriteSuite("name: breaks, cycles: 1", "name: mends", "name: slows, plusargs: [extra=3]", "name: stays");

        string output = yard.Regress().Expect(1).Output;

        Assert.Contains("1 newly failing, 1 fixed, 1 with other cycle counts", output);
        Assert.Equal(4, yard.Result("slows.1").GetProperty("previous").GetProperty("cycles").GetInt32());
        Assert.Contains("+25.0% cycles", yard.Read("results.html"));
        Assert.False(File.Exists(yard.Folder["out/mends.1.fst"]));
    }

    [Fact]
    public void A_failure_has_the_waves_of_its_last_cycles_and_a_pass_has_none()
    {
        yard.WriteSuite("name: a, plusargs: [extra=9000, fatal=5000, every=1000], failure_waves: 3", "name: b");

        yard.Regress().Expect(1);

        string[] run = ["run", "top.sv", "--engine", "interp", "+seed=1", "+extra=9000", "+fatal=5000", "+every=1000", "--seed", "1"];
        yard.Emu([.. run, "--waves", "plain.fst", "--waves-cycles", "4998:"]).Expect(1);
        yard.Emu("regress", "suite.yaml", "--one", "a.1", "--waves", "one.fst", "--waves-cycles", "4998:").Expect(1);
        Assert.Contains("#49980", Changes("plain.fst"));
        Assert.Equal(Changes("plain.fst"), Changes("out/a.1.fst"));
        Assert.Equal(Changes("plain.fst"), Changes("one.fst"));
        Assert.Single(Directory.GetFiles(yard.Folder["out"], "*.fst"));

        string Changes(string file) => Tool.Run(yard.Folder.Path, "fst2vcd", file).Split("$timescale")[1];
    }

    [Fact]
    public void Waves_that_cannot_be_made_change_no_verdict()
    {
        yard.WriteSuite("name: a, cycles: 2, waves_scope: nowhere");

        Assert.Contains("EMU1313", yard.Regress().Expect(1).Errors);
    }

    [Fact]
    public async Task Names_and_output_stay_text_and_the_command_reproduces_the_failure()
    {
        string[] names = ["../../up", "<script>alert(1)</script>", "a\\e[2J\\0\\n\\uffff]]>", "it's $(touch x)", "-f", "..", "%2E.", new string('é', 200)];
        yard.WriteSuite([.. names.Select(name => $$"""name: "{{name}}", plusargs: { text: "<img src=x>\e[1m\x01&", fatal: 1 }""")]);

        var run = yard.Regress("+every=2").Expect(1);

        Assert.Equal(names.Length, Directory.GetFiles(yard.Folder["out"], "*.log").Length);
        Assert.Equal(["out", "suite.yaml", "top.sv"], Directory.GetFileSystemEntries(yard.Folder.Path).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Contains("<script>alert(1)</script>.1", yard.Cases.Select(test => test.Attribute("name")!.Value));
        Assert.All(yard.Cases, test => Assert.Contains("<img src=x>\\u001b[1m\\u0001&", test.Value));
        Assert.DoesNotMatch("<script|<img", yard.Read("results.html"));
        Assert.DoesNotMatch(@"[\x00-\x08\x0b-\x1f]", yard.Read("results.html") + run.Output + run.Errors);
        Assert.All(Regex.Matches(yard.Read("results.html"), "href=\"(.*?)\""), link =>
            Assert.True(File.Exists(yard.Folder[$"out/{Uri.UnescapeDataString(link.Groups[1].Value)}"]), link.Value));

        foreach (var test in yard.Results.Where(test => test.GetProperty("name").GetString()![0] is 'a' or 'i'))
        {
            string script = $"emu() {{ \"$0\" \"$@\"; }}; {test.GetProperty("reproduce")}";
            var again = (await Launch.Run("sh", yard.Folder.Path, "-c", script, Launch.EmuProgram)).Expect(1);
            Assert.Equal(yard.Read(test.GetProperty("log").GetString()!), again.Output);
        }
    }
}
