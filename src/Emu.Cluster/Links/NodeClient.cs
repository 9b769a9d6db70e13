using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Grpc.Net.Client;

namespace Emu.Cluster.Links;

internal static class NodeClient
{
    /// <summary>Between two tries to mend a broken connection.</summary>
    public static readonly TimeSpan RedialPause = TimeSpan.FromMilliseconds(100);

    public static GrpcChannel Connect(this Dialer dialer, NodeSpec node, Action<SocketsHttpHandler>? adjust = null) =>
        dialer.Connect(node.Host.Length == 0 ? NodeAddress.OnLoopback(node.Port) : new NodeAddress(node.Host, node.Port), pings: true, adjust);
}
