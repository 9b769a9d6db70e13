using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Emu.Testing;

namespace Emu.Cluster.Tests.Access;

public sealed class LoopbackPortTests(HostedNode node) : IClassFixture<HostedNode>
{
    [Theory]
    [InlineData(HttpStatusCode.OK)]
    [InlineData(HttpStatusCode.OK, "Host: localhost:9000", "Origin: http://localhost:9000", "Sec-Fetch-Site: same-origin")]
    [InlineData(HttpStatusCode.OK, "Host: [::1]:9000")]
    [InlineData(HttpStatusCode.OK, "Sec-Fetch-Site: cross-site", "Sec-Fetch-Mode: navigate", "Sec-Fetch-Dest: document")]
    [InlineData(HttpStatusCode.Forbidden, "Host: elsewhere.example")]
    [InlineData(HttpStatusCode.Forbidden, "Host: localhost.elsewhere.example")]
    [InlineData(HttpStatusCode.Forbidden, "Host: 127.0.0.1.elsewhere.example")]
    [InlineData(HttpStatusCode.Forbidden, "Host: elsewhere.example", "Origin: http://elsewhere.example")]
    [InlineData(HttpStatusCode.Forbidden, "Origin: http://elsewhere.example")]
    [InlineData(HttpStatusCode.Forbidden, "Origin: null")]
    [InlineData(HttpStatusCode.Forbidden, "Host: localhost:9000", "Origin: http://localhost:9001")]
    [InlineData(HttpStatusCode.Forbidden, "Sec-Fetch-Site: same-site", "Sec-Fetch-Mode: no-cors", "Sec-Fetch-Dest: script")]
    [InlineData(HttpStatusCode.Forbidden, "Sec-Fetch-Site: cross-site", "Sec-Fetch-Mode: navigate", "Sec-Fetch-Dest: iframe")]
    public async Task Only_the_users_own_requests_are_served(HttpStatusCode expected, params string[] headers)
    {
        foreach (string path in new[] { "/", "/metrics", "/jobs/1/output" })
        {
            var (status, text) = await node.GetAsync(path, null, headers);

            Assert.Equal((expected, expected == HttpStatusCode.OK), (status, text.Length > 0));
        }
    }

    /// <summary>A browser can post to the dashboard's port, and cannot speak to the other.</summary>
    [Fact]
    public async Task The_control_API_is_on_its_own_port_only()
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var message = new ByteArrayContent(new byte[5]) { Headers = { { "Content-Type", "application/grpc" } } };
        using var channel = Dialer.For(credentials: null).Connect(node.Host.Address);

        using var posted = await client.PostAsync(new Uri(node.Host.DashboardUrl, "/emu.v1.Control/Cancel"), message);

        Assert.Equal(HttpStatusCode.NotFound, posted.StatusCode);
        Assert.Equal("local", (await new V1.Control.ControlClient(channel).CancelAsync(new JobRequest())).Owner);
    }

    [Fact]
    public async Task Without_certificates_the_ports_answer_in_clear_text()
    {
        Assert.True(await Visitor.IsAnsweredInClearAsync(new IPEndPoint(IPAddress.Loopback, node.Host.Address.Port)));
        Assert.True(await Visitor.IsAnsweredInClearAsync(new IPEndPoint(IPAddress.Loopback, node.Host.DashboardUrl.Port)));
    }

    [Fact]
    public async Task A_host_can_serve_again_on_the_same_ports()
    {
        await node.DisposeAsync();
        await node.InitializeAsync();

        Assert.Equal(HttpStatusCode.OK, (await node.GetAsync("/")).Status);
    }
}
