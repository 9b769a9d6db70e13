using System.Net.Sockets;
using Emu.Cluster.Access;
using Grpc.Core;

namespace Emu.Cluster.Tests.Access;

public sealed class ClusterTargetTests
{
    [Fact]
    public void A_node_that_hangs_up_is_told_from_one_that_is_not_there_however_soon_it_does()
    {
        Assert.Equal("EMU1024", CodeFor(new IOException()));
        Assert.Equal("EMU1024", CodeFor(null));
        Assert.Equal("EMU1021", CodeFor(new SocketException((int)SocketError.ConnectionRefused)));
    }

    private static string CodeFor(Exception? cause) => new ClusterTarget(NodeAddress.Parse("127.0.0.1", usualPort: 1)!, null)
        .Explain(new RpcException(new Status(StatusCode.Unavailable, "", new HttpRequestException("", cause))))
        .Diagnostics[0].Id;
}
