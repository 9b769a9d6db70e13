using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.Silos;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.Cluster.Tests.Access;

/// <summary>What is refused here is refused before any socket is opened.</summary>
public sealed class NodeHostTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private NodeSettings Usual => new() { Port = 0, StateFolder = folder["state"] };

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_node_is_on_the_loopback_address_and_keeps_its_folder_to_itself()
    {
        using (var host = NodeHost.Claim(Usual))
        {
            Assert.Equal(
                ("127.0.0.1", "127.0.0.1", IPAddress.Loopback),
                (host.Address.Host, host.DashboardUrl.Host, host.SiloEndpoint.Address));
            Assert.Equal("700\n", Tool.Run(folder.Path, "stat", "-c", "%a", "state"));
            Assert.Contains("EMU1007", Refusal(Usual));
        }

        NodeHost.Claim(Usual).Dispose();
    }

    [Fact]
    public void A_node_takes_the_next_free_ports_unless_it_was_given_one()
    {
        using var first = NodePorts.Bind(IPAddress.Loopback, 0);
        using var second = NodePorts.Bind(IPAddress.Loopback, null, usual: first.Grpc);

        Assert.True(second.Grpc > first.Grpc);
        Assert.Equal((0, 1, 2), ((second.Grpc - first.Grpc) % 10, second.Dashboard - second.Grpc, second.Silo - second.Grpc));
        Assert.Contains($"EMU1006: cannot listen on 127.0.0.1:{first.Grpc}", Refusal(Usual with { Port = first.Grpc }));
    }

    [Fact]
    public void Leaving_the_machine_takes_certificates()
    {
        var elsewhere = IPAddress.Parse("192.0.2.1");

        Assert.Contains("EMU1003", Refusal(Usual with { Listen = IPAddress.Any }));
        Assert.Contains("EMU1003", Refusal(Usual with { Listen = IPAddress.IPv6Any }));
        Assert.Contains("EMU1003", Refusal(Usual with { Advertise = elsewhere }));
        Assert.Contains("EMU1004", Refusal(Usual with { Redis = RedisAddress.Parse($"redis://:password@{elsewhere}") }));
        Assert.Contains("EMU1004", Refusal(Usual with { Redis = RedisAddress.Parse($"rediss://{elsewhere}") }));
        Assert.Contains("EMU1012", Refusal(Usual with { Credentials = Authority.Create().IssueClient("alice") }));
        Assert.Contains(
            "EMU1020",
            Assert.Throws<RefusalException>(() => Dialer.For(credentials: null).Connect(new NodeAddress($"{elsewhere}", 1))).Message);
    }

    [Fact]
    public void A_state_folder_that_cannot_be_made_is_refused() =>
        Assert.Contains("EMU1008", Refusal(Usual with { StateFolder = folder.Write("file", "") + "/state" }));

    [Theory]
    [InlineData("10.0.0.5", "10.0.0.5")]
    [InlineData("10.0.0.5", "127.0.0.1", "fe80::1", "172.17.0.1", "10.0.0.5 routed")]
    [InlineData(null, "127.0.0.1")]
    [InlineData(null, "10.0.0.5 routed", "10.1.0.5 routed")]
    public void A_node_that_listens_everywhere_never_guesses_its_address(string? expected, params string[] own)
    {
        var addresses =
            own.DefaultIfEmpty(expected!).Select(text => new OwnAddress(IPAddress.Parse(text.Split(' ')[0]), text.Contains(' ')));

        var refusal = Record.Exception(() => Assert.Equal(expected, OwnAddress.Choose(IPAddress.Any, addresses).ToString()));

        Assert.True(expected is null ? refusal!.Message.Contains("EMU1005") : refusal is null, refusal?.Message);
    }

    [Theory]
    [InlineData("node", "node:7400")]
    [InlineData("node.example:1", "node.example:1")]
    [InlineData(":7410", "127.0.0.1:7410")]
    [InlineData("::1", "[::1]:7400")]
    [InlineData("[::1]:7410", "[::1]:7410")]
    [InlineData("7410", null)]
    [InlineData("node:", null)]
    [InlineData("node:65536", null)]
    [InlineData("localhost@node:1", null)]
    [InlineData("node/path", null)]
    [InlineData("", null)]
    public void An_address_has_a_host_and_a_port(string text, string? expected) =>
        Assert.Equal(expected, NodeAddress.Parse(text)?.ToString());

    [Fact]
    public void A_Redis_address_keeps_its_password_out_of_its_text()
    {
        var redis = RedisAddress.Parse("rediss://emu:p%40ss:word@store.example:6380/3")!;

        Assert.Equal(
            ("emu", "p@ss:word", 3, "rediss://store.example:6380"),
            (redis.User, redis.Password, redis.Database, redis.ToString()));
        Assert.Equal("redis://localhost:6379", RedisAddress.Parse("localhost")!.ToString());
        Assert.Equal("unix:/run/redis.sock", RedisAddress.Parse("unix:///run/redis.sock")!.ToString());
        Assert.Null(RedisAddress.Parse("https://store.example"));
    }

    [Theory]
    [InlineData("4096", 4096L)]
    [InlineData("1.5 GiB", 3L << 29)]
    [InlineData("2g", 2L << 30)]
    [InlineData("2Gi", 2L << 30)]
    [InlineData("2GB", 2_000_000_000L)]
    [InlineData("1,5GiB", null)]
    [InlineData("-1M", null)]
    [InlineData("GiB", null)]
    [InlineData("9999999999TiB", null)]
    public void A_size_has_a_unit(string text, long? expected) => Assert.Equal(expected, ByteSize.Parse(text));

    private static string Refusal(NodeSettings settings) => Assert.ThrowsAny<DiagnosticException>(() => NodeHost.Claim(settings)).Message;
}
