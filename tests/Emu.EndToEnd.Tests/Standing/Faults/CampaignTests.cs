using Xunit.Abstractions;

namespace Emu.EndToEnd.Tests.Standing.Faults;

[Collection(nameof(Testbed))]
public sealed class CampaignTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Jobs_end_as_the_uncut_design_does_after_a_few_faults()
    {
        using var testbed = new LoopbackTestbed("short-campaign", nodes: 3, cores: 2);
        var campaign = new Campaign(testbed, seed: 1, cycles: 1500);
        Fault[] moves = [Fault.KillInCheckpoint, Fault.Hang, Fault.Drain, Fault.Terminate];

        await campaign.RunAsync([.. moves, Fault.KillAll, Fault.KillRedis, Fault.FullStore]);

        Assert.Equal(moves, campaign.Recoveries.Select(recovery => recovery.Fault).Order());
    }

    [Fact]
    [Trait("Category", "Soak")]
    public async Task Jobs_end_as_the_uncut_design_does_after_each_kind_of_fault_eight_times()
    {
        using var testbed = new NetworkTestbed("long-campaign", nodes: 3, cores: 2);
        var campaign = new Campaign(testbed, Soak.Seed, cycles: 3000);
        Fault[] faults = [.. Enum.GetValues<Fault>().SelectMany(fault => Enumerable.Repeat(fault, 8))];

        int jobs = await campaign.RunAsync(faults);

        output.WriteLine($"{faults.Length} faults in {jobs} jobs, with seed {Soak.Seed}. Seconds until a job advanced again:");
        foreach (var kind in campaign.Recoveries.GroupBy(recovery => recovery.Fault, recovery => recovery.Time.TotalSeconds).OrderBy(kind => kind.Key))
        {
            output.WriteLine($"{kind.Key,-18} median {kind.Order().ElementAt(kind.Count() / 2),5:F1}, most {kind.Max(),5:F1}");
        }
    }

    [Fact]
    [Trait("Category", "Soak")]
    public async Task A_lone_node_with_a_full_disk_keeps_the_last_checkpoint_and_serves_again_when_there_is_room()
    {
        using var disk = new SmallDisk(mebibytes: 32);
        using var node = new Node("alone", "--state", Path.Combine(disk.Path, "state"));
        using var design = new RingDesign(Soak.Seed);
        await node.StartAsync();
        string[] cluster = ["--cluster", node.Address];
        using var client = design.Start([.. RingDesign.SlowCut, "--cycles", "30000", "--checkpoint-every", "25", .. cluster]);
        var ended = client.End();
        using (var user = new Client(() => node.Address))
        {
            await user.Until(job => job.Checkpoint > 0);
        }

        using (disk.Fill())
        {
            await design.AssertIntactAsync(await ended, job: 1, limit: 30000, cluster);
        }

        using var next = design.Start(["--cycles", "100", .. cluster]);
        string printed = (await next.End()).Expect(0).Output;
        Assert.Equal(await design.RunUncutAsync(100), printed);
    }
}
