using System.Text.Json;
using Emu.EndToEnd.Tests.Standing;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Release;

/// <summary>What users stored with the first release still opens. <see cref="SnapshotTests"/> has the snapshot.</summary>
public sealed class SampleTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public SampleTests()
    {
        foreach (string sample in Directory.GetFiles(Repository.PathOf("tests/Emu.EndToEnd.Tests/Samples")))
        {
            File.Copy(sample, folder[Path.GetFileName(sample)]);
        }
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_design_file_runs_on_its_plan()
    {
        string output = await Emu("run", "version-1.design.yaml", "--plan", "version-1.plan.yaml", "--cycles", "120", "--summary", "run.json");

        Assert.Equal(await Uncut(120), output);
        Assert.Equal(2, Read("run.json").GetProperty("partitions").EnumerateArray().DistinctBy(each => each.GetProperty("node").GetString()).Count());
    }

    [Fact]
    public async Task A_plan_for_a_platform_keeps_its_places() =>
        Assert.Matches(@"fpga0 .* sample\n +fpga1 .* u_history\n", await Emu("plan", "sample.sv", "--plan", "version-1.platform-plan.yaml"));

    [Fact]
    public async Task A_suite_is_compared_with_its_stored_results()
    {
        Directory.CreateDirectory(folder["results"]);
        File.Copy(folder["version-1.results.db"], folder["results/results.db"]);
        File.WriteAllText(folder["sample.sv"], File.ReadAllText(folder["sample.sv"]).Replace("count >= 100", "count >= 106", StringComparison.Ordinal));

        await Emu("regress", "version-1.suite.yaml", "--engine", "jit");

        var totals = Read("results/results.json").GetProperty("totals");
        Assert.Equal((3, 1), (totals.GetProperty("passed").GetInt32(), totals.GetProperty("fixed").GetInt32()));
    }

    /// <summary>Its node was killed in the middle of the job, which has output and a checkpoint. An ended job would expire.</summary>
    [Fact]
    public async Task A_node_carries_on_with_its_stored_job()
    {
        using var node = new Node("alone", "--cores", "2");
        Directory.CreateDirectory(node.StateFolder);
        File.Copy(folder["version-1.cluster.db"], Path.Combine(node.StateFolder, "cluster.db"));
        await node.StartAsync();

        Assert.Equal(await Uncut(480), await Emu("logs", "-f", "1", "--cluster", node.Address));
    }

    private JsonElement Read(string name) => JsonElement.Parse(File.ReadAllText(folder[name]));

    private Task<string> Uncut(int cycles) => Emu("run", "sample.sv", "--engine", "interp", "--cycles", $"{cycles}");

    private async Task<string> Emu(params string[] arguments) => (await Launch.Emu(folder.Path, arguments)).Expect(0).Output;
}
