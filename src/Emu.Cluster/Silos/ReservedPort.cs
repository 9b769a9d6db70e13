using System.Net;
using System.Net.Sockets;

namespace Emu.Cluster.Silos;

/// <summary>
/// A free port for a silo, which must know its port before it binds. On Linux a socket that is bound
/// and does not listen keeps the port from being given out again, and still lets the silo have it.
/// </summary>
internal sealed class ReservedPort : IDisposable
{
    private readonly Socket placeholder;

    /// <param name="endpoint">By default, any port of the loopback address.</param>
    public ReservedPort(IPEndPoint? endpoint = null)
    {
        endpoint ??= new IPEndPoint(IPAddress.Loopback, 0);
        placeholder = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        placeholder.Bind(endpoint);
        Number = ((IPEndPoint)placeholder.LocalEndPoint!).Port;
        if (!OperatingSystem.IsLinux())
        {
            placeholder.Dispose();
        }
    }

    public int Number { get; }

    public void Dispose() => placeholder.Dispose();
}
