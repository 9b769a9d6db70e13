using Emu.Cluster.Access;
using Emu.Cluster.Coordination;
using Emu.Cluster.Links;
using Emu.Cluster.Tests.Access;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Tests;

public sealed class EventFeedTests(HostedNode node) : IClassFixture<HostedNode>
{
    /// <summary>This node answers, but serves no events.</summary>
    [Fact]
    public async Task A_call_that_the_node_always_fails_is_given_up()
    {
        var spec = new NodeSpec { Name = "alpha", Port = node.Host.Address.Port };
        using var feed = new EventFeed("job", spec, Dialer.For(credentials: null), new AsyncDoorbell(), _ => { });
        using var hang = new CancellationTokenSource(TimeSpan.FromMinutes(2));

        var failure = await Assert.ThrowsAsync<InfrastructureException>(() => feed.CollectAsync(hang.Token));

        Assert.Contains("EMU0512: alpha failed", failure.Message);
    }
}
