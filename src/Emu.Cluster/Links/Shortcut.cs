using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Emu.Cluster.Links;

/// <summary>
/// A Unix socket by which the other nodes of a local run call a node for tokens. Linux carries a message over it in a third of the
/// time that loopback TCP takes. Its name is abstract, so it leaves no file behind. It serves what the node's port serves, for the
/// same secret, but only to the node's own user, since each connection takes a thread.
/// </summary>
internal sealed class Shortcut(string name) : EndPoint, IConnectionListenerFactory, IConnectionListenerFactorySelector
{
    public string Name => name;

    /// <summary>Null on a system that has no abstract sockets.</summary>
    public static Shortcut? Create() => OperatingSystem.IsLinux() ? new($"emu-{Guid.NewGuid():N}") : null;

    public static EndPoint AddressOf(string name) => new UnixDomainSocketEndPoint($"\0{name}");

    /// <summary>Has a web server listen on it too.</summary>
    public void Open(IWebHostBuilder server, Action<ListenOptions> configure) => server
        .ConfigureServices(services => services.AddSingleton<IConnectionListenerFactory>(this))
        .ConfigureKestrel(kestrel => kestrel.Listen(this, configure));

    public bool CanBind(EndPoint endpoint) => endpoint == this;

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) => new(new Listener(this));

    public override string ToString() => name;

    private sealed class Listener : IConnectionListener
    {
        private readonly Socket socket = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        private readonly uint user;

        public Listener(Shortcut shortcut)
        {
            EndPoint = shortcut;
            socket.Bind(AddressOf(shortcut.Name));
            socket.Listen();
            user = UserOf(socket);
        }

        public EndPoint EndPoint { get; }

        public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
        {
            while (true)
            {
                try
                {
                    var caller = await socket.AcceptAsync(cancellationToken);
                    if (UserOf(caller) == user)
                    {
                        return new ShortcutConnection(caller);
                    }

                    caller.Dispose();
                }
                catch (Exception cause) when (cause is ObjectDisposedException or SocketException { SocketErrorCode: SocketError.OperationAborted })
                {
                    return null;
                }
                catch (SocketException)
                {
                    // The system is short of something, perhaps not for long.
                    await Task.Delay(NodeClient.RedialPause, cancellationToken);
                }
            }
        }

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            socket.Dispose();
            return ValueTask.CompletedTask;
        }

        /// <summary>By <c>SO_PEERCRED</c>, which gives a process, a user and a group. A listener counts as its own peer.</summary>
        private static uint UserOf(Socket connection)
        {
            const int SocketLevel = 1;
            const int PeerCredentials = 17;
            Span<byte> credentials = stackalloc byte[3 * sizeof(uint)];
            connection.GetRawSocketOption(SocketLevel, PeerCredentials, credentials);
            return BitConverter.ToUInt32(credentials[sizeof(uint)..]);
        }
    }
}
