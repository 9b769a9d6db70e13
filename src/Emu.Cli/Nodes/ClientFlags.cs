using Emu.Cluster.Access;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Nodes;

/// <summary>How a command finds a cluster and shows who it is.</summary>
internal static class ClientFlags
{
    public static Option Cluster { get; } =
        new(
            "--cluster",
            null,
            "HOST[:PORT]",
            ValueShape.Text,
            "Any node, or several with commas (default: $EMU_CLUSTER, or 127.0.0.1:7400)");

    public static Option Certs { get; } =
        new("--certs", null, "DIR", ValueShape.Text, "Your certificates, from 'emu certs' (default: $EMU_CERTS)");

    public static ImmutableArray<Option> All { get; } = [Cluster, Certs];

    /// <summary>The nodes to try, in order. There is at least one.</summary>
    public static ImmutableArray<ClusterTarget> ToTargets(Settings settings, Func<string, string?>? variables = null)
    {
        var context = new InputContext(settings.WorkingDirectory, variables ?? Environment.GetEnvironmentVariable);
        NodeAddress[] addresses = Find(Cluster, "EMU_CLUSTER") is { } cluster
            ? [.. cluster.AsList().DefaultIfEmpty("").Select(node => ToAddress(cluster with { Value = node }))]
            : [NodeAddress.OnLoopback(NodeAddress.UsualPort)];
        var credentials = Find(Certs, "EMU_CERTS") is { } folder ? Credentials.Load(context.FullPath(folder.AsPath())) : null;
        return [.. addresses.Select(address => new ClusterTarget(address, credentials))];

        Setting? Find(Option option, string variable) =>
            settings.Last(option)
            ?? (context.Variables(variable) is [_, ..] value ? new Setting(option, $"${variable}", value, default, context) : null);
    }

    /// <summary>Other gRPC tools write a scheme. Here the certificates decide on TLS.</summary>
    private static NodeAddress ToAddress(Setting cluster)
    {
        string text = cluster.Value.Split("://", 2) is ["http" or "https", var rest] ? rest.TrimEnd('/') : cluster.Value;
        return NodeAddress.Parse(text) ?? throw cluster.Refuse($"HOST or HOST:PORT, such as localhost:{NodeAddress.UsualPort}");
    }
}
