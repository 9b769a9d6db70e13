using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace Emu.Testing;

/// <summary>Greets a port of a node that the test started, in each protocol that a node speaks, and tells whether anything answers.</summary>
internal static class Visitor
{
    private const byte TlsAlert = 21;

    /// <summary>Only there to end a hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <summary>HTTP/1.1, then HTTP/2 with empty settings. A silo greets first, whatever it is sent.</summary>
    private static readonly (SslApplicationProtocol Protocol, byte[] Bytes)[] Greetings =
    [
        (SslApplicationProtocol.Http11, "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray()),
        (SslApplicationProtocol.Http2, "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0"u8.ToArray()),
        (default, []),
    ];

    public static async Task<bool> IsAnsweredInClearAsync(IPEndPoint port)
    {
        foreach (var (_, greeting) in Greetings.Where(greeting => greeting.Bytes.Length > 0))
        {
            using var stream = await ConnectAsync(port);
            if (await FirstByteAsync(stream, greeting) is not (null or TlsAlert))
            {
                return true;
            }
        }

        return false;
    }

    /// <param name="port">Where the node listens.</param>
    /// <param name="shown">The visitor's certificate, if any.</param>
    /// <param name="expected">The node's, so that it is never the visitor who hangs up.</param>
    public static async Task<bool> IsAnsweredOverTlsAsync(IPEndPoint port, X509Certificate2? shown, X509Certificate2 expected)
    {
        foreach (var (protocol, greeting) in Greetings)
        {
            using var stream = new SslStream(await ConnectAsync(port));
            try
            {
                await stream.AuthenticateAsClientAsync(new SslClientAuthenticationOptions
                {
                    TargetHost = "localhost",
                    ApplicationProtocols = greeting.Length > 0 ? [protocol] : [new SslApplicationProtocol("Orleans1")],
                    AllowTlsResume = false,
                    ClientCertificateContext = shown is null ? null : SslStreamCertificateContext.Create(shown, null, offline: true),
                    RemoteCertificateValidationCallback = (_, certificate, _, _) => expected.Equals(certificate),
                });
            }
            catch (Exception cause) when (cause is AuthenticationException or IOException)
            {
                continue;
            }

            if (await FirstByteAsync(stream, greeting) is not null)
            {
                return true;
            }
        }

        return false;
    }

    private static async Task<NetworkStream> ConnectAsync(IPEndPoint port)
    {
        var socket = new Socket(port.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(port);
        return new NetworkStream(socket, ownsSocket: true);
    }

    private static async Task<byte?> FirstByteAsync(Stream stream, byte[] greeting)
    {
        try
        {
            await stream.WriteAsync(greeting);
            byte[] first = new byte[1];
            return await stream.ReadAsync(first).AsTask().WaitAsync(Patience) == 1 ? first[0] : null;
        }
        catch (IOException)
        {
            return null;
        }
    }
}
