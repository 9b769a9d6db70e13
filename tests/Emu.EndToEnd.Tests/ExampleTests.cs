using System.Text.RegularExpressions;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

/// <summary>The example SoC, against two simulators that run its timed test bench.</summary>
public sealed partial class ExampleTests
{
    private const string Core = "g_tile[1].u_tile.u_core";

    /// <summary>Two tiles and one round keep Icarus to seconds.</summary>
    private static readonly string[] Parameters = ["TILES=2", "ROUNDS=1"];

    private static readonly string Hardware = Repository.PathOf("hardware");
    private static readonly Lazy<Task<string>> Icarus = new(RunIcarus);
    private static readonly Lazy<Task<string>> Verilator = new(RunVerilator);

    [Theory]
    [InlineData("", 0)]
    [InlineData("g_tile[0].u_tile,g_tile[1].u_tile", 0)]
    [InlineData("g_tile[0].u_tile,g_tile[1].u_tile", 2)]
    [InlineData($"{Core}.u_decode,{Core}.u_execute", 0)]
    public async Task The_output_is_that_of_Icarus_and_of_Verilator(string cut, int nodes)
    {
        var run = await Launch.Emu(Repository.Root, ["run", "configs/soc4.yaml", .. Flags("-G"), "--cut", cut, "--nodes", $"{nodes}"]);

        Assert.EndsWith("cycles: PASS\n", run.Expect(0).Output);
        Assert.Equal(await Icarus.Value, run.Output);
        Assert.Equal(await Verilator.Value, run.Output);
    }

    [Fact]
    public async Task The_instruction_self_test_passes()
    {
        var run = await Launch.Emu(Repository.Root, "run", "configs/selftest.yaml");

        Assert.EndsWith("cycles: PASS\n", run.Expect(0).Output);
    }

    private static IEnumerable<string> Flags(string prefix) => Parameters.Select(parameter => prefix + parameter);

    private static async Task<string> RunIcarus()
    {
        using var folder = new ScratchFolder();
        string[] build = ["-g2012", "-s", "tb", .. Flags("-Ptb."), "-o", folder["soc.vvp"], "-c", "soc.f", "bench/tb.sv"];
        (await Launch.Run("iverilog", Hardware, build)).Expect(0);
        return FinishLine().Replace((await Launch.Run("vvp", Repository.Root, "-n", folder["soc.vvp"])).Expect(0).Output, "");
    }

    private static async Task<string> RunVerilator()
    {
        using var folder = new ScratchFolder();
        string[] build = ["--binary", "-Wno-fatal", "--top-module", "tb", .. Flags("-G"), "-Mdir", folder.Path, "-f", "soc.f", "bench/tb.sv"];
        (await Launch.Run("verilator", Hardware, build)).Expect(0);
        return FinishLine().Replace((await Launch.Run(folder["Vtb"], Repository.Root)).Expect(0).Output, "");
    }

    /// <summary>What the simulators add of their own at <c>$finish</c>.</summary>
    [GeneratedRegex(@"^.*\$finish[\s\S]*", RegexOptions.Multiline)]
    private static partial Regex FinishLine();
}
