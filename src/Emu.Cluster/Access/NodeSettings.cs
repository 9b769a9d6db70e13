using System.Net;
using Emu.Cluster.Admitting;
using Emu.Fpga.Offloading;
using Serilog.Events;

namespace Emu.Cluster.Access;

/// <summary>
/// What the cluster file and the flags of <c>emu node</c> say. With nothing set, a node serves alone on the loopback address.
/// </summary>
internal sealed record NodeSettings
{
    /// <summary>Clusters with different names can share one Redis.</summary>
    public string Cluster { get; init; } = "emu";

    /// <summary>By default, the machine's name and the port.</summary>
    public string? Name { get; init; }

    public IPAddress Listen { get; init; } = IPAddress.Loopback;

    /// <summary>Where other nodes find this one, if that is not where it listens.</summary>
    public IPAddress? Advertise { get; init; }

    /// <summary>
    /// The first of the node's three ports. Without it, the node takes the first that are free; with 0, the system chooses each.
    /// </summary>
    public int? Port { get; init; }

    public string? StateFolder { get; init; }

    public int Cores { get; init; } = Environment.ProcessorCount;

    /// <summary>Without it, the node is a cluster of its own.</summary>
    public RedisAddress? Redis { get; init; }

    /// <summary>With them, every port speaks TLS and asks for a certificate.</summary>
    public Credentials? Credentials { get; init; }

    /// <summary>The only serial ports that the node opens.</summary>
    public ImmutableArray<AttachedBoard> Boards { get; init; } = [];

    public Limits Limits { get; init; } = new();

    public LogEventLevel LogLevel { get; init; } = LogEventLevel.Information;
}
