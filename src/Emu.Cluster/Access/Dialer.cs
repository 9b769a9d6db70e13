using Emu.Cluster.Admitting;
using Emu.Cluster.Silos;
using Emu.Netlists.Diagnostics;
using Grpc.Net.Client;

namespace Emu.Cluster.Access;

/// <summary>
/// Opens channels to nodes, for a client or for another node. Nothing leaves the machine in clear text, or goes through a proxy.
/// </summary>
internal sealed class Dialer
{
    private static readonly TimeSpan TimeToConnect = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan PingPeriod = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan TimeToAnswerPing = TimeSpan.FromSeconds(2);

    private readonly Credentials? credentials;
    private readonly ClusterSecret? secret;

    private Dialer(Credentials? credentials, ClusterSecret? secret)
    {
        this.credentials = credentials;
        this.secret = secret;
    }

    /// <summary>For standing nodes.</summary>
    public static Dialer For(Credentials? credentials) => new(credentials, null);

    /// <summary>For the nodes of a local run.</summary>
    public static Dialer For(ClusterSecret secret) => new(null, secret);

    /// <param name="address">Of the node.</param>
    /// <param name="pings">Whether a connection that falls silent counts as broken. It suits a caller that dials again.</param>
    /// <param name="adjust">May change how the connection is read.</param>
    public GrpcChannel Connect(NodeAddress address, bool pings = false, Action<SocketsHttpHandler>? adjust = null)
    {
        if (credentials is null && !address.IsLoopback)
        {
            throw new RefusalException(AccessDiagnostics.RemoteWithoutCredentials(address));
        }

        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            ActivityHeadersPropagator = null,
            InitialHttp2StreamWindowSize = 16 << 20,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = secret is null ? TimeToConnect : Timeout.InfiniteTimeSpan,
            KeepAlivePingDelay = pings ? PingPeriod : Timeout.InfiniteTimeSpan,
            KeepAlivePingTimeout = TimeToAnswerPing,
            SslOptions = credentials?.ToClientOptions() ?? new(),
        };
        adjust?.Invoke(handler);
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        if (secret is not null)
        {
            client.DefaultRequestHeaders.Add(ClusterSecret.Header, secret.Text);
        }

        return GrpcChannel.ForAddress(
            $"{(credentials is null ? "http" : "https")}://{address}",
            new GrpcChannelOptions { HttpClient = client, DisposeHttpClient = true, MaxReceiveMessageSize = Limits.MessageBytes });
    }
}
