using System.Net.Security;
using Emu.Cluster.Access;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Orleans.Connections.Security;

namespace Emu.Cluster.Silos;

/// <summary>Makes a port ask for a certificate in its handshake, so that no byte of a stranger's reaches a parser behind it.</summary>
internal static class MutualTls
{
    /// <summary>Admits clients and nodes. The <see cref="Guard"/> tells them apart.</summary>
    public static void Require(this ListenOptions listener, Credentials credentials) =>
        listener.UseHttps(new HttpsConnectionAdapterOptions
        {
            ServerCertificate = credentials.Certificate,
            ClientCertificateMode = ClientCertificateMode.RequireCertificate,
            ClientCertificateValidation = (shown, _, _) => credentials.RoleOf(shown) is not null,
            OnAuthenticate = (_, options) => Prepare(options, credentials),
        });

    /// <summary>Admits nodes only, and calls nodes only.</summary>
    public static void Require(this ISiloBuilder silo, Credentials credentials) =>
        silo.UseTls(credentials.Certificate, tls =>
        {
            tls.RemoteCertificateMode = tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
            tls.RemoteCertificateValidation = (shown, _, _) => credentials.RoleOf(shown) == Role.Node;
            tls.OnAuthenticateAsServer = (_, options) =>
                Prepare((SslServerAuthenticationOptions)options.SslServerAuthenticationOptions, credentials);
            tls.OnAuthenticateAsClient = (_, options) =>
            {
                options.TargetHost = Credentials.NodeName;
                ((SslClientAuthenticationOptions)options.SslClientAuthenticationOptions).CertificateChainPolicy = credentials.Policy();
            };
        });

    private static void Prepare(SslServerAuthenticationOptions options, Credentials credentials)
    {
        options.ServerCertificateSelectionCallback = null;
        options.ServerCertificateContext = credentials.Context;
        options.CertificateChainPolicy = credentials.Policy();
    }
}
