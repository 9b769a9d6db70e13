using Emu.Cluster.Access;
using Emu.Cluster.Links;
using Emu.Cluster.Nodes;

namespace Emu.Cluster.Tests;

public sealed class WarmUpTests : IDisposable
{
    private readonly WarmUp warmUp = new();

    [Fact]
    public async Task An_idle_node_passes_thousands_of_messages_to_itself_and_then_rests() =>
        Assert.InRange(await RunAsync(warmUp, hasWork: () => false), 3000, 4000);

    [Fact]
    public async Task It_stops_as_soon_as_a_job_comes()
    {
        int looks = 0;

        Assert.InRange(await RunAsync(warmUp, hasWork: () => ++looks > 20), 0, 20);
    }

    [Fact]
    public async Task It_ends_quietly_if_its_call_is_refused() => Assert.Equal(0, await RunAsync(served: null, hasWork: () => false));

    public void Dispose() => warmUp.Dispose();

    private async Task<long> RunAsync(WarmUp? served, Func<bool> hasWork)
    {
        var dialer = Dialer.For(credentials: null);
        var jobs = new JobTable(new Workshop(_ => throw new NotSupportedException()), dialer);
        await using var server = await LoopbackServer.StartAsync(new TokenService(jobs, served));
        return await warmUp.RunAsync(dialer, server.Node, hasWork).WaitAsync(TimeSpan.FromMinutes(2));
    }
}
