using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

public sealed class OutageTests
{
    [Fact]
    public async Task A_node_that_Redis_keeps_from_the_membership_table_says_so_and_ends()
    {
        using var redis = new RedisServer("user default on nopass ~emu:* allchannels allcommands");
        using var folder = new ScratchFolder();

        var ended = await Launch.Emu(folder.Path, "node", "--port", "0", "--state", "state", "--redis", redis.Address);

        Assert.Contains("EMU0901", ended.Expect(3).Errors);
    }

    [Fact]
    public async Task A_node_that_sleeps_through_a_wipe_of_Redis_joins_the_others_afresh()
    {
        using var testbed = new LoopbackTestbed("wipe", nodes: 2, cores: 1);
        await testbed.StartAsync();
        var sleeper = testbed.Nodes[1];

        sleeper.Signal("STOP");
        testbed.Redis.Command("flushall");
        await UntilAsync(() => testbed.Redis.Command("hget", "emu:{emu}:cluster", "version").StartsWith('1'));
        sleeper.Signal("CONT");

        await UntilAsync(() => File.ReadAllText(sleeper.LogFile).Contains("joins the cluster afresh", StringComparison.Ordinal));
        await testbed.StartAsync();

        static async Task UntilAsync(Func<bool> holds)
        {
            for (var deadline = DateTime.UtcNow.AddMinutes(2); !holds(); await Task.Delay(100))
            {
                Assert.True(DateTime.UtcNow < deadline, "it never came to that");
            }
        }
    }

    [Fact]
    public async Task A_client_warns_when_the_whole_cluster_has_gone_and_gives_up_in_the_end()
    {
        using var node = new Node("alone");
        await node.StartAsync();
        var warnings = new RecordingReporter();
        using var client = new ControlClient([new ClusterTarget(NodeAddress.Parse(node.Address)!, null)], warnings)
        {
            FirstPatience = TimeSpan.FromMinutes(5),
            Patience = TimeSpan.FromSeconds(1),
        };
        await client.DescribeAsync(CancellationToken.None);
        client.FirstPatience = TimeSpan.Zero;
        await node.EndAsync("KILL");

        var lost = await Assert.ThrowsAsync<InfrastructureException>(
            async () => await client.FollowAsync(new FollowRequest { Job = 7 }, default).FirstAsync());

        Assert.Equal(902, Assert.Single(warnings.Diagnostics).Code);
        Assert.Equal(903, lost.Diagnostics[0].Code);
        Assert.Contains("emu logs -f 7", $"{lost.Diagnostics[0]}");
    }
}
