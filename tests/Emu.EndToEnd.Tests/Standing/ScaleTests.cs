using System.Diagnostics;
using System.Text.Json;
using Emu.Cluster.V1;
using Emu.Testing;
using Xunit.Abstractions;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>The example SoC with 256 tiles, in 64 partitions on 4 nodes.</summary>
[Collection(nameof(Testbed))]
[Trait("Category", "Soak")]
public sealed class ScaleTests(ITestOutputHelper output) : IDisposable
{
    private static readonly string[] Design = ["run", Repository.PathOf("configs/soc64.yaml"), "-GTILES=256", "--summary", "summary.json"];
    private static readonly string[] Cut = ["--partitions", "64", "--nodes", "4"];

    private readonly ScratchFolder folder = new();

    private JsonElement Summary => JsonElement.Parse(File.ReadAllText(folder["summary.json"]));

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_large_job_matches_the_uncut_run()
    {
        using var testbed = new LoopbackTestbed("scale", nodes: 4, cores: 1);
        await testbed.StartAsync();
        string[] design = [.. Design, "-GROUNDS=1"];
        string expected = (await Launch.Emu(folder.Path, design)).Expect(0).Output;

        // Only a run that stops at a limit has a state hash, so both stop just before the design would.
        design = [.. design, "--cycles", $"{Summary.GetProperty("cycles").GetInt64() - 1}"];
        (await Launch.Emu(folder.Path, design)).Expect(0);
        string? hash = Summary.GetProperty("state_hash").GetString();

        var cut = await Launch.Emu(folder.Path, [.. design, .. Cut, .. testbed.ClientFlags]);

        Assert.Equal(expected, cut.Expect(0).Output);
        Assert.Equal(hash, Summary.GetProperty("state_hash").GetString());
        string?[] homes = [.. Summary.GetProperty("partitions").EnumerateArray().Select(partition => partition.GetProperty("node").GetString())];
        Assert.Equal((64, 4), (homes.Length, homes.Distinct().Count()));
        output.WriteLine($"{expected.Count('\n')} lines and {Summary.GetProperty("cycles")} cycles, state {hash}");
    }

    [Fact]
    public async Task The_memory_of_nodes_and_client_stays_flat_for_20_minutes()
    {
        using var testbed = new LoopbackTestbed("memory", nodes: 4, cores: 1);
        await testbed.StartAsync();
        string[] endless = [.. Design, "-GROUNDS=1000000", "--link-delay", "20ms"];
        using var client = new Launch(Launch.EmuProgram, folder.Path, [.. endless, .. Cut, .. testbed.ClientFlags]);
        var job = await testbed.UntilAsync(job => job.HasCheckpointCycle);
        int[] processes = [.. testbed.Nodes.Select(node => node.ProcessId), client.Id];
        List<long[]> samples = [];
        for (int minute = 1; minute <= 20; minute++)
        {
            await Task.Delay(TimeSpan.FromMinutes(1));
            job = await testbed.UntilAsync(later => later.State == JobState.Running && later.Cycles > job.Cycles);
            samples.Add([.. processes.Select(ResidentMebibytes)]);
            string line = $"minute {minute}: cycle {job.Cycles}, attempt {job.Attempt}, MiB {string.Join(' ', samples[^1])}";
            File.AppendAllLines(Path.Combine(testbed.LogFolder, "memory.log"), [line]);
            output.WriteLine(line);
        }

        // A heap rises and falls with its collections, so it is the peaks of the two halves that are compared.
        Assert.All(Enumerable.Range(0, processes.Length), process =>
            Assert.InRange(samples[10..].Max(sample => sample[process]), 1, 1.1 * samples[..10].Max(sample => sample[process])));
    }

    private static long ResidentMebibytes(int id)
    {
        using var process = Process.GetProcessById(id);
        return process.WorkingSet64 >> 20;
    }
}
