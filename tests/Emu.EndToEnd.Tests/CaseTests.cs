using System.Text;
using System.Text.Json;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

/// <summary>Each folder in Cases/ holds a design, its flags and cut in case.json, and in expected.txt what simulators print.</summary>
public sealed class CaseTests
{
    private static readonly string Root = Repository.PathOf("tests/Emu.EndToEnd.Tests/Cases");

    public static TheoryData<string> All => [.. Names()];

    public static TheoryData<string> Runnable => [.. Names().Where(name => Describe(name).Exit != 2)];

    [Theory]
    [MemberData(nameof(All))]
    public Task Uncut(string name) => Check(name);

    [Theory]
    [MemberData(nameof(Runnable))]
    public Task Cut(string name) => Check(name, "--cut", string.Join(',', Describe(name).Cut));

    [Theory]
    [MemberData(nameof(Runnable))]
    public Task Cut_automatically(string name) => Check(name, "--partitions", "3");

    [Theory]
    [MemberData(nameof(Runnable))]
    public Task On_two_nodes_with_jitter_at_depth_one(string name) =>
        Check(name, "--cut", string.Join(',', Describe(name).Cut), "--nodes", "2", "--jitter", "7", "--fifo-depth", "1");

    [Theory]
    [Trait("Category", "Soak")]
    [MemberData(nameof(Runnable))]
    public async Task In_lanes(string name)
    {
        using var scratch = new ScratchFolder();
        var (folder, description) = (Path.Combine(Root, name), Describe(name));
        (await Launch.Emu(folder, ["init", .. description.Args, "--out", scratch["design.yaml"]])).Expect(0);
        string suite = scratch.Write("suite.yaml", "design: design.yaml\ntests: [{ name: lane, seeds: 1..3, seed: 0 }]");
        string compiler = scratch.Write("cc", "#!/bin/sh\nif [ \"$1\" = -shared ]; then exec gcc \"$@\"; fi\ntee -a \"$0.c\" | gcc \"$@\"\n");
        Tool.Run(scratch.Path, "chmod", "+x", compiler);

        var run = await Launch.Run(
            "env", folder, $"EMU_CC={compiler}", Launch.EmuProgram, "regress", suite, "--lanes", "on", "--jobs", "1", "--out", scratch["out"]);

        run.Expect(description.Exit);
        Assert.Contains("#define LANES", File.ReadAllText($"{compiler}.c"));
        byte[] expected = File.ReadAllBytes(Path.Combine(folder, "expected.txt"));
        Assert.All([1, 2, 3], seed => Assert.Equal(expected, File.ReadAllBytes(scratch[$"out/lane.{seed}.log"])));
    }

    /// <summary>Those with state that the RTL does not declare: of clocks, resets, latches, loops, <c>$time</c> and initial blocks.</summary>
    [Theory]
    [InlineData("async_fifo", 29)]
    [InlineData("async_reset", 1)]
    [InlineData("clock_gate_and_latches", 11)]
    [InlineData("display_formats", 2)]
    [InlineData("divided_clock_and_negedge", 9)]
    [InlineData("loop_never_active", 7)]
    [InlineData("plusargs_and_fatal", 12)]
    public async Task Saved_when_cut_and_resumed_uncut_with_waves(string name, int cycle)
    {
        using var scratch = new ScratchFolder();
        string[] save = ["--cut", string.Join(',', Describe(name).Cut), "--cycles", $"{cycle}", "--save", scratch["half.snap"]];
        var first = await Launch.Emu(Path.Combine(Root, name), ["run", .. Describe(name).Args, .. save]);

        await CheckAfter(first.Expect(0).Output, name, "--restore", scratch["half.snap"], "--waves", scratch["rest.fst"]);
    }

    private static IEnumerable<string> Names() => new DirectoryInfo(Root).EnumerateDirectories().Select(folder => folder.Name).Order();

    private static Case Describe(string name) =>
        JsonSerializer.Deserialize<Case>(File.ReadAllText(Path.Combine(Root, name, "case.json")), JsonSerializerOptions.Web)!;

    private static Task Check(string name, params string[] flags) => CheckAfter("", name, flags);

    private static async Task CheckAfter(string printed, string name, params string[] flags)
    {
        var description = Describe(name);
        string expected = Path.Combine(Root, name, "expected.txt");

        var run = await Launch.Emu(Path.Combine(Root, name), ["run", .. description.Args, .. flags]);

        run.Expect(description.Exit);
        if (description.Exit != 2 || File.Exists(expected))
        {
            Assert.Equal(Encoding.Latin1.GetString(File.ReadAllBytes(expected)), printed + run.Output);
        }

        Assert.All(description.Mentions ?? [], mention => Assert.Contains(mention, run.Errors));
        Assert.DoesNotContain("   at ", run.Errors);
    }

    private sealed record Case(string[] Args, string[] Cut, int Exit, string[]? Mentions);
}
