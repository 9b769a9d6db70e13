using System.Net;
using Emu.Cluster.Silos;
using Grpc.Net.Client;

namespace Emu.Cluster.Links;

internal static class NodeClient
{
    /// <summary>Batches are about 1 MiB, but one token or event is never split, and the widest value takes 8 MiB.</summary>
    public const int MostMessageBytes = 64 << 20;

    /// <summary>A connection to the services of a node on this machine. It never goes through a proxy.</summary>
    public static GrpcChannel Connect(int port, ClusterSecret secret)
    {
        var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, InitialHttp2StreamWindowSize = 4 << 20, ActivityHeadersPropagator = null })
        {
            Timeout = Timeout.InfiniteTimeSpan,
            DefaultRequestHeaders = { { ClusterSecret.Header, secret.Text } },
        };
        return GrpcChannel.ForAddress(
            $"http://{IPAddress.Loopback}:{port}",
            new GrpcChannelOptions { HttpClient = client, DisposeHttpClient = true, MaxReceiveMessageSize = MostMessageBytes });
    }
}
