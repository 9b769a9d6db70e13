using Emu.Cluster.Access;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Grpc.Net.Client;

namespace Emu.Cluster.Links;

internal static class NodeClient
{
    public const int MostMessageBytes = Limits.MessageBytes;

    /// <summary>Between two tries to mend a broken connection.</summary>
    public static readonly TimeSpan RedialPause = TimeSpan.FromMilliseconds(100);

    /// <summary>A connection to the services of a node of a local run.</summary>
    public static GrpcChannel Connect(int port, ClusterSecret secret) => Dialer.For(secret).Connect(NodeAddress.OnLoopback(port), pings: true);

    public static GrpcChannel Connect(this Dialer dialer, NodeSpec node) =>
        dialer.Connect(node.Host.Length == 0 ? NodeAddress.OnLoopback(node.Port) : new NodeAddress(node.Host, node.Port), pings: true);
}
