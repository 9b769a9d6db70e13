using System.Net;
using System.Net.Sockets;

namespace Emu.Cluster.Silos;

/// <summary>
/// A free loopback port for a silo, which must know its port before it binds. On Linux a socket that is bound
/// and does not listen keeps the port from being given out again, and still lets the silo have it.
/// </summary>
internal sealed class ReservedPort : IDisposable
{
    private readonly Socket placeholder = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public ReservedPort()
    {
        placeholder.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Number = ((IPEndPoint)placeholder.LocalEndPoint!).Port;
        if (!OperatingSystem.IsLinux())
        {
            placeholder.Dispose();
        }
    }

    public int Number { get; }

    public void Dispose() => placeholder.Dispose();
}
