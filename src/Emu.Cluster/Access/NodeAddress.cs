using System.Globalization;
using System.Net;

namespace Emu.Cluster.Access;

/// <summary>Where a node's gRPC services are.</summary>
internal sealed record NodeAddress(string Host, int Port)
{
    public const int UsualPort = 7400;

    /// <summary>Judged by the text alone: a name that resolves to this machine today may not tomorrow.</summary>
    public bool IsLoopback =>
        Host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(Host, out var address) && IPAddress.IsLoopback(address));

    public static NodeAddress OnLoopback(int port) => new(IPAddress.Loopback.ToString(), port);

    /// <summary>Reads <c>HOST</c>, <c>HOST:PORT</c>, <c>[IPV6]:PORT</c> or <c>:PORT</c>.</summary>
    public static NodeAddress? Parse(string text, int usualPort = UsualPort)
    {
        int colon = text.LastIndexOf(':');
        bool hasPort = colon >= 0 && (text.IndexOf(':', StringComparison.Ordinal) == colon || text[colon - 1] == ']');
        string host = (hasPort ? text[..colon] : text).Trim('[', ']');
        int port = usualPort;
        if (hasPort
            && !(int.TryParse(text[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out port)
                && port is > 0 and <= IPEndPoint.MaxPort))
        {
            return null;
        }

        return Uri.CheckHostName(host) switch
        {
            UriHostNameType.Unknown => hasPort && host.Length == 0 ? OnLoopback(port) : null,

            // .NET would take a lone number, which is meant as a port, for an address.
            UriHostNameType.IPv4 when host.Count('.') != 3 => null,
            _ => new NodeAddress(host, port),
        };
    }

    public override string ToString() => Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}
