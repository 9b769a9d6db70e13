using Emu.Cluster.Access;
using Emu.Cluster.Silos;
using Grpc.Net.Client;

namespace Emu.Cluster.Links;

internal static class NodeClient
{
    public const int MostMessageBytes = Limits.MessageBytes;

    /// <summary>Between two tries to mend a broken connection.</summary>
    public static readonly TimeSpan RedialPause = TimeSpan.FromMilliseconds(100);

    /// <summary>A connection to the services of a node of a local run.</summary>
    public static GrpcChannel Connect(int port, ClusterSecret secret) => Dialer.For(secret).Connect(NodeAddress.OnLoopback(port));
}
