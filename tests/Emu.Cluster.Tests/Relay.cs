using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Emu.Cluster.Tests;

/// <summary>Stands before a port on the loopback address, and breaks the connections to it as a network would.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentQueue<Connection> connections = new();

    public Relay(int target)
    {
        Target = target;
        listener.Start();
        Port = ((IPEndPoint)listener.LocalEndpoint).Port;
        _ = Task.Run(AcceptAsync);
    }

    public int Port { get; }

    /// <summary>The port to which new connections go.</summary>
    public int Target { get; set; }

    public int Connections => connections.Count;

    /// <summary>The open connections end, with whatever was on its way.</summary>
    public void Reset() => connections.ToList().ForEach(connection => connection.Dispose());

    /// <summary>The open connections but the first, which is the coordinator's, swallow all that is sent. Neither end is told.</summary>
    public void SilenceTokens() => connections.Skip(1).ToList().ForEach(connection => connection.IsSilent = true);

    /// <summary>Refuses new connections too.</summary>
    public void Dispose()
    {
        listener.Dispose();
        Reset();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            var connection = new Connection(await listener.AcceptTcpClientAsync());
            connections.Enqueue(connection);
            _ = connection.CarryAsync(Target);
        }
    }

    private sealed class Connection(TcpClient caller) : IDisposable
    {
        private readonly TcpClient callee = new() { NoDelay = true };

        public bool IsSilent { get; set; }

        public async Task CarryAsync(int port)
        {
            caller.NoDelay = true;
            await callee.ConnectAsync(IPAddress.Loopback, port);
            await Task.WhenAny(CopyAsync(caller.GetStream(), callee.GetStream()), CopyAsync(callee.GetStream(), caller.GetStream()));
            if (!IsSilent)
            {
                Dispose();
            }
        }

        public void Dispose()
        {
            caller.Dispose();
            callee.Dispose();
        }

        private async Task CopyAsync(NetworkStream from, NetworkStream to)
        {
            var buffer = new byte[1 << 16];
            while (await from.ReadAsync(buffer) is > 0 and var count)
            {
                await to.WriteAsync(buffer.AsMemory(0, IsSilent ? 0 : count));
            }
        }
    }
}
