namespace Emu.Farm.Tests;

public sealed class SuiteFileTests : IDisposable
{
    private readonly Yard yard = new();

    public void Dispose() => yard.Dispose();

    [Theory]
    [InlineData("EMU1301: unknown key 'cycels' in 'tests'", "name: b, cycels: 5")]
    [InlineData("EMU1301: unknown key 'waves'", "name: b, waves: a.fst")]
    [InlineData("EMU1301: unknown key 'name' in 'matrix'", "name: b, matrix: { name: [c] }")]
    [InlineData("EMU1302: a test has no 'name'", "cycles: 5")]
    [InlineData("EMU1303: 'STRIDE' has the wrong form", "name: b, matrix: { parameters: { STRIDE: 2 } }")]
    [InlineData("EMU1303: 'matrix' has the wrong form", "name: b, matrix: [1]")]
    [InlineData("EMU1305: two tests have the name 'a'", "name: a")]
    [InlineData("EMU1306: 'programs' finds no file for 'none/*.elf'", "name: b, programs: none/*.elf")]
    [InlineData("EMU1306: 'programs' finds no file for ''", "name: b, programs: ''")]
    [InlineData("EMU1307", "name: b, seeds: 0..0x7fffffffffffffff")]
    [InlineData("EMU1315: a suite cannot use 'offload'", "name: b, offload: u_counter=hx8k")]
    [InlineData("seeds cannot be '9..1'", "name: b, seeds: 9..1")]
    [InlineData("seeds cannot be '1-8'", "name: b, seeds: 1-8")]
    [InlineData("cycles cannot be 'many'", "name: b, cycles: many")]
    [InlineData("timeout cannot be '5'", "name: b, timeout: 5")]
    [InlineData("at_limit cannot be 'maybe'", "name: b, at_limit: maybe")]
    [InlineData("pass_pattern cannot be '('", "name: b, pass_pattern: '('")]
    [InlineData("name cannot be ''", "name: ''")]
    [InlineData("name takes a plain value", "name: [b]")]
    [InlineData("cannot find the golden file 'b.txt'", "name: b, golden: b.txt")]
    public void A_mistake_in_a_test_names_its_line_and_key(string message, string test)
    {
        yard.WriteSuite("name: a", test);

        string errors = yard.Regress().Expect(2).Errors;

        Assert.Contains(message, errors);
        Assert.Contains("suite.yaml:4", errors);
        Assert.False(Directory.Exists(yard.Folder["out"]));
    }

    [Theory]
    [InlineData("EMU1302: the suite has no 'tests'", 1, "design: top.sv")]
    [InlineData("EMU1302: the suite has no 'design'", 1, "tests: [{ name: a }]")]
    [InlineData("EMU1303: 'tests'", 2, "design: top.sv\ntests: { name: a }")]
    [InlineData("EMU1303: 'design'", 1, "design: --yosys=sh\ntests: [{ name: a }]")]
    [InlineData("EMU1301: unknown key 'source' in the design", 2, "design:\n  source: top.sv\ntests: [{ name: a }]")]
    [InlineData("EMU1301: unknown key 'test' in the suite", 2, "design: top.sv\ntest: []")]
    [InlineData("EMU1304", 1, "version: 2")]
    [InlineData("cannot find the design file 'none.yaml'", 1, "design: none.yaml\ntests: [{ name: a }]")]
    [InlineData("the suite file is not valid", 2, "tests:\n\t- name: a")]
    public void A_mistake_in_the_suite_names_its_line(string message, int line, string suite)
    {
        yard.Folder.Write("suite.yaml", suite);

        string errors = yard.Regress().Expect(2).Errors;

        Assert.Contains(message, errors);
        Assert.Contains($"suite.yaml:{line}", errors);
    }

    [Theory]
    [InlineData("EMU1300", "regress")]
    [InlineData("EMU1300", "regress", "suite.yaml", "other.yaml")]
    [InlineData("EMU1308", "regress", "suite.yaml", "--tag", "none")]
    [InlineData("EMU1309", "regress", "suite.yaml", "--out", "top.sv")]
    [InlineData("--waves needs --one", "regress", "suite.yaml", "--waves", "a.fst")]
    [InlineData("the nearest is 'a'", "regress", "--one", "b.1", "suite.yaml")]
    public void A_mistake_on_the_command_line_is_refused(string message, params string[] arguments)
    {
        yard.WriteSuite("name: a");

        Assert.Contains(message, yard.Emu(arguments).Expect(2).Errors);
    }

    [Theory]
    [InlineData("a.1 a.2 a.3 a.7 m-STRIDE=1-extra=5.1 m-STRIDE=2-extra=5.1 p-deep-y.1 p-x.1")]
    [InlineData("a.1 a.2 a.3 a.7", "--tag", "quick", "--skip-tag", "wide")]
    [InlineData("a.7 p-deep-y.1 p-x.1", "--test", "p-*", "--test", "a.7")]
    [InlineData("p-x.8 p-x.9", "--test", "p-x", "--seeds", "8..9")]
    public void Seeds_matrices_and_globs_multiply_and_filters_choose(string expected, params string[] flags)
    {
        yard.Folder.Write("programs/x.hex", "");
        yard.Folder.Write("programs/deep/y.hex", "");
        yard.Folder.Write("programs/x.txt", "");
        yard.WriteSuite(
            "name: a, seeds: [7, 1..3, 2], tags: quick",
            "name: m, tags: [quick, wide], matrix: { parameters: { STRIDE: [1, 2] }, plusargs: { extra: [5] } }",
            "name: p, programs: 'programs/**/*.hex'");

        string[] lines = yard.Regress(["--list", .. flags]).Expect(0).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal(expected, string.Join(' ', lines.Select(line => line.Split('\t')[0])));
    }

    [Fact]
    public void The_example_suite_is_sound() =>
        Assert.Contains("workload.64", yard.Emu("regress", Testing.Repository.PathOf("configs/suites/core.yaml"), "--list").Expect(0).Output);

    [Fact]
    public void Two_stars_at_the_end_find_the_files_of_every_folder()
    {
        yard.Folder.Write("programs/x.hex", "");
        yard.Folder.Write("programs/deep/y.hex", "");
        yard.WriteSuite("name: p, programs: 'programs/**'");

        Assert.Matches(@"^p-deep-y\.1.*\np-x\.1.*\n$", yard.Regress("--list").Expect(0).Output);
    }

    [Fact]
    public void A_folder_that_cannot_be_searched_is_refused()
    {
        string deep = string.Join('/', Enumerable.Repeat(new string('d', 200), 25));
        Testing.Tool.Run(yard.Folder.Path, "mkdir", "-p", $"programs/{deep}");
        yard.WriteSuite("name: p, programs: 'programs/**'");

        var run = yard.Regress("--list");

        // Its path is too long for .NET to delete it.
        Testing.Tool.Run(yard.Folder.Path, "rm", "-r", "programs");
        Assert.Contains("EMU1319", run.Expect(2).Errors);
    }

    [Theory]
    [InlineData(17)]
    [InlineData(70)]
    public void A_vast_matrix_is_refused_before_its_tests_are_made(int axes)
    {
        string values = string.Join(", ", Enumerable.Range(0, axes).Select(axis => $"p{axis}: [0, 1]"));
        yard.WriteSuite($"name: a, seeds: 1..1000000, matrix: {{ plusargs: {{ {values} }} }}");

        Assert.Contains("EMU1307: the suite has more than 100,000 combinations", yard.Regress().Expect(2).Errors);
    }
}
