using System.Threading.Channels;
using Emu.Cluster.Access;
using Emu.Cluster.Coordination;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Runtime;
using Emu.Runtime.Tests.Support;
using Emu.Testing;
using Grpc.Core;

namespace Emu.Cluster.Tests;

/// <summary>A node that has no events tells its progress ever less often.</summary>
public sealed class DozingTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    [Theory]
    [InlineData(0, 100, false)]
    [InlineData(1, 100, false)]
    [InlineData(3, 300, true)]
    [InlineData(86_400, 500, true)]
    public void The_period_grows_with_the_quiet_up_to_a_bound(int quietSeconds, int milliseconds, bool dozes)
    {
        var quiet = TimeSpan.FromSeconds(quietSeconds);

        Assert.Equal((TimeSpan.FromMilliseconds(milliseconds), dozes), (Heartbeat.After(quiet), Heartbeat.DozesAfter(quiet)));
    }

    [Fact]
    public async Task A_node_that_is_roused_is_asked_again_in_a_hurry_under_the_same_number()
    {
        var sleeper = new Sleeper(answers: true);
        var calls = sleeper.Calls.Reader.ReadAllAsync().Take(2).ToListAsync().AsTask();

        await KeepRousingAsync(sleeper, until: calls);

        Assert.Equal([(1, false, true), (1, true, true)], (await calls).Select(call => (call.Serial, call.Hurry, call.MayDoze)));
    }

    [Fact]
    public async Task A_silent_node_is_lost_however_often_it_is_roused()
    {
        var loss = await Assert.ThrowsAsync<InfrastructureException>(() => KeepRousingAsync(new Sleeper(answers: false), Task.Delay(Timeout.Infinite)));

        Assert.Contains("it has not answered for 5 s", loss.Message);
    }

    /// <summary>A step takes two delays, so each silence lasts over 1.2 s.</summary>
    [Fact]
    public void Events_after_long_silences_come_once_and_in_order()
    {
        var builder = Designs.WithInstances();
        builder.In(Designs.A);
        var question = builder.AddRegister("question", 16);
        var logic = builder.In(Designs.B);
        var answer = logic.Add(question, logic.Constant(16, 1));
        builder.Say("b says ", answer, logic.Is(answer, 120));
        logic = builder.In(Designs.A);
        builder.SetNext(question, answer);
        builder.Say("a says ", question, logic.Is(question, 240));
        builder.Say("a ends ", question, logic.Is(question, 360), EffectKind.Finish);
        var design = builder.Build();
        var options = Runs.Interpreted with
        {
            Cut = Designs.Cut,
            Nodes = 3,
            Cycles = 1000,
            Timing = new HostTiming { LinkDelay = TimeSpan.FromMilliseconds(5), RunAhead = false },
        };

        Assert.Equal(Runs.ReferenceOf(design, options), Runs.TraceOf(design, options, shared.Cluster));
    }

    private static async Task KeepRousingAsync(Sleeper sleeper, Task until)
    {
        await using var server = await LoopbackServer.StartAsync(sleeper);
        using var feed = new EventFeed("job", server.Node, Dialer.For(credentials: null), new AsyncDoorbell(), _ => { }) { MayDoze = true };
        feed.Add(7, RandomNetlists.Generate(seed: 1));
        using var ending = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var first = Task.WhenAny(until, feed.RunAsync(ending.Token));
        while (await Task.WhenAny(first, Task.Delay(Heartbeat.Awake)) != first)
        {
            feed.Rouse();
        }

        await ending.CancelAsync();
        await await first;
    }

    /// <summary>It never has news, and ends no call.</summary>
    private sealed class Sleeper(bool answers) : Events.EventsBase
    {
        public Channel<PullRequest> Calls { get; } = Channel.CreateUnbounded<PullRequest>();

        public override async Task Follow(PullRequest request, IServerStreamWriter<PullReply> responseStream, ServerCallContext context)
        {
            Calls.Writer.TryWrite(request);
            while (answers)
            {
                await responseStream.WriteAsync(new PullReply());
                await Task.Delay(Heartbeat.Awake, context.CancellationToken);
            }

            await Task.Delay(Timeout.Infinite, context.CancellationToken);
        }
    }
}
