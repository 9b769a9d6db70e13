using System.Threading.Channels;
using Emu.Cluster.Access;
using Emu.Cluster.Coordination;
using Emu.Cluster.Links;
using Emu.Cluster.Tests.Access;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Testing;
using Grpc.Core;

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

    /// <summary>The partition may have rung during the call before, which could not bring its progress.</summary>
    [Fact]
    public async Task The_first_call_that_names_a_partition_is_answered_at_once()
    {
        var listener = new Listener();
        await using var server = await LoopbackServer.StartAsync(listener);
        using var feed = new EventFeed("job", server.Node, Dialer.For(credentials: null), new AsyncDoorbell(), _ => { });
        listener.OnFirstCall = () => feed.Add(7, RandomNetlists.Generate(seed: 1));
        using var ending = new CancellationTokenSource(TimeSpan.FromMinutes(2));

        var running = feed.RunAsync(ending.Token);
        var calls = await listener.Calls.Reader.ReadAllAsync(ending.Token).Take(3).ToListAsync();
        await ending.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        Assert.Equal([(0, false), (1, true), (1, false)], calls.Select(call => (call.Room.Count, call.Hurry)));
    }

    /// <summary>It never has news.</summary>
    private sealed class Listener : Events.EventsBase
    {
        public Channel<PullRequest> Calls { get; } = Channel.CreateUnbounded<PullRequest>();

        public Action? OnFirstCall { get; set; }

        public override Task Follow(PullRequest request, IServerStreamWriter<PullReply> responseStream, ServerCallContext context)
        {
            Calls.Writer.TryWrite(request);
            OnFirstCall?.Invoke();
            OnFirstCall = null;
            return responseStream.WriteAsync(new PullReply());
        }
    }
}
