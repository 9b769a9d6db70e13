using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.V1;
using Emu.Testing;
using Google.Protobuf;
using Grpc.Core;

namespace Emu.Cluster.Tests.Access;

public sealed class GuardedPortTests(GuardedNode node) : IClassFixture<GuardedNode>
{
    private readonly Credentials alice = GuardedNode.Authority.IssueClient("alice");

    private IPEndPoint[] Ports =>
        [new(IPAddress.Loopback, node.Host.Address.Port), new(IPAddress.Loopback, node.Host.DashboardUrl.Port), node.Host.SiloEndpoint];

    [Theory]
    [InlineData("nobody", false, false, false)]
    [InlineData("another authority's client", false, false, false)]
    [InlineData("another authority's node", false, false, false)]
    [InlineData("an expired client", false, false, false)]
    [InlineData("an expired node", false, false, false)]
    [InlineData("a client", true, true, false)]
    [InlineData("a client with a node's name", true, true, false)]
    [InlineData("a node", true, true, true)]
    public async Task A_port_answers_only_those_whom_it_is_for(string who, bool grpc, bool dashboard, bool silo)
    {
        var shown = who switch
        {
            "another authority's client" => Authority.Create().IssueClient("alice"),
            "another authority's node" => Authority.Create().IssueNode([]),
            "an expired client" => GuardedNode.Authority.IssueClient("alice", days: -0.5),
            "an expired node" => GuardedNode.Authority.IssueNode([], days: -0.5),
            "a client" => alice,
            "a client with a node's name" => GuardedNode.Authority.IssueClient(Credentials.NodeName),
            "a node" => GuardedNode.Authority.IssueNode([]),
            _ => null,
        };
        var expected = node.Host.Settings.Credentials!.Certificate;

        bool[] answered = await Task.WhenAll(Ports.Select(port => Visitor.IsAnsweredOverTlsAsync(port, shown?.Certificate, expected)));

        Assert.Equal([grpc, dashboard, silo], answered);
    }

    [Fact]
    public async Task No_port_answers_in_clear_text() =>
        Assert.DoesNotContain(true, await Task.WhenAll(Ports.Select(Visitor.IsAnsweredInClearAsync)));

    [Fact]
    public async Task A_client_is_known_by_its_name_and_sees_the_dashboard()
    {
        Assert.Equal("alice", await WhoAmIAsync(new ClusterTarget(node.Host.Address, alice)));
        Assert.Equal(HttpStatusCode.OK, (await node.GetAsync("/", alice)).Status);
        Assert.Contains("emu_node_certificate_expiry_seconds", (await node.GetAsync("/metrics", alice)).Text);
    }

    [Fact]
    public async Task A_service_that_is_not_marked_is_for_nodes_only()
    {
        var refusal = await Assert.ThrowsAsync<RpcException>(() => ExchangeAsync(alice));

        Assert.True(await ExchangeAsync(GuardedNode.Authority.IssueNode([])));
        Assert.Equal(StatusCode.PermissionDenied, refusal.StatusCode);
        Assert.Contains("EMU1023", new ClusterTarget(node.Host.Address, alice).Explain(refusal).Message);
    }

    [Fact]
    public void A_client_cannot_pass_for_a_node_to_those_who_call()
    {
        var accepts = alice.ToClientOptions().RemoteCertificateValidationCallback!;

        Assert.True(accepts(this, GuardedNode.Authority.IssueNode([]).Certificate, null, default));
        Assert.False(accepts(this, GuardedNode.Authority.IssueClient(Credentials.NodeName).Certificate, null, default));
    }

    [Fact]
    public async Task A_page_from_elsewhere_cannot_use_the_certificate_in_a_browser() =>
        Assert.Equal((HttpStatusCode.Forbidden, ""), await node.GetAsync("/", alice, "Origin: https://elsewhere.example"));

    [Fact]
    public async Task A_client_that_is_turned_away_is_told_what_to_do()
    {
        Assert.Matches("(?s)EMU1024.*give --certs", await ExplainAsync(new ClusterTarget(node.Host.Address, null)));
        Assert.Contains("EMU1022", await ExplainAsync(new ClusterTarget(node.Host.Address, Authority.Create().IssueClient("alice"))));

        using var vacant = new Silos.ReservedPort();
        Assert.Matches("EMU1021.*refused", await ExplainAsync(new ClusterTarget(NodeAddress.OnLoopback(vacant.Number), alice)));
    }

    [Fact]
    public async Task A_stream_may_be_long_but_one_message_may_not()
    {
        Assert.Equal(80 << 20, await SendAsync(parts: 80, bytes: 1 << 20));
        Assert.Equal(
            StatusCode.ResourceExhausted,
            (await Assert.ThrowsAsync<RpcException>(() => SendAsync(1, Limits.MessageBytes + 1))).StatusCode);
    }

    private static async Task<string> WhoAmIAsync(ClusterTarget target)
    {
        using var channel = target.Connect();
        return (await new V1.Control.ControlClient(channel).CancelAsync(new JobRequest())).Owner;
    }

    private static async Task<string> ExplainAsync(ClusterTarget target) =>
        target.Explain(await Assert.ThrowsAsync<RpcException>(() => WhoAmIAsync(target))).Message;

    private async Task<bool> ExchangeAsync(Credentials credentials)
    {
        using var channel = Dialer.For(credentials).Connect(node.Host.Address);
        using var call = new Tokens.TokensClient(channel).Subscribe(new Greeting());
        return await call.ResponseStream.MoveNext();
    }

    private async Task<long> SendAsync(int parts, int bytes)
    {
        using var channel = Dialer.For(alice).Connect(node.Host.Address);
        using var call = new V1.Control.ControlClient(channel).Submit();
        var sending = Task.Run(async () =>
        {
            foreach (var part in Enumerable.Repeat(new Part { Data = UnsafeByteOperations.UnsafeWrap(new byte[bytes]) }, parts))
            {
                await call.RequestStream.WriteAsync(part);
            }

            await call.RequestStream.CompleteAsync();
        });
        var answer = await call;
        await sending;
        return answer.OutputBytes;
    }
}
