using System.Net;
using System.Net.Sockets;
using Emu.Cluster.Access;
using Emu.Netlists.Diagnostics;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace Emu.Cluster.Silos;

/// <summary>
/// A node's three ports. The first two listen from the start, so nodes that start together never choose the same ones,
/// and a client that comes early waits instead of being refused.
/// </summary>
internal sealed class NodePorts : IDisposable
{
    public const int Count = 3;

    private const int Stride = 10;
    private const int MostNodes = 64;

    private readonly Dictionary<int, Socket> listeners = [];
    private readonly ReservedPort silo;

    private NodePorts(IPAddress address, int first)
    {
        var endpoint = new IPEndPoint(address, first);
        try
        {
            Grpc = Listen(endpoint);
            Dashboard = Listen(endpoint = After(1));
            silo = new ReservedPort(endpoint = After(2));
        }
        catch (SocketException cause)
        {
            CloseListeners();
            throw new InfrastructureException(AccessDiagnostics.CannotListen(endpoint, cause.Message), cause);
        }

        IPEndPoint After(int offset) => new(address, first == 0 ? 0 : first + offset);
    }

    public int Grpc { get; }

    public int Dashboard { get; }

    public int Silo => silo.Number;

    /// <summary>
    /// Takes the ports from <paramref name="first"/> on. Without it, takes the first of 7400, 7410 and so on that are free.
    /// </summary>
    public static NodePorts Bind(IPAddress address, int? first, int usual = NodeAddress.UsualPort)
    {
        for (int node = 0; ; node++)
        {
            try
            {
                return new NodePorts(address, first ?? usual + (node * Stride));
            }
            catch (InfrastructureException taken) when (first is null && node < MostNodes - 1 && IsTaken(taken))
            {
                // Another node of this machine has them.
            }
        }

        static bool IsTaken(Exception failure) =>
            failure.InnerException is SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse };
    }

    /// <summary>
    /// Hands the web server a socket that is listening already. A server that follows an earlier one binds the same port anew.
    /// </summary>
    public Socket SocketAt(EndPoint endpoint) =>
        listeners.Remove(((IPEndPoint)endpoint).Port, out var listener)
            ? listener
            : SocketTransportOptions.CreateDefaultBoundListenSocket(endpoint);

    public void Dispose()
    {
        CloseListeners();
        silo.Dispose();
    }

    private void CloseListeners()
    {
        foreach (var listener in listeners.Values)
        {
            listener.Dispose();
        }
    }

    private int Listen(IPEndPoint endpoint)
    {
        var socket = SocketTransportOptions.CreateDefaultBoundListenSocket(endpoint);
        int port = ((IPEndPoint)socket.LocalEndPoint!).Port;
        listeners.Add(port, socket);
        socket.Listen();
        return port;
    }
}
