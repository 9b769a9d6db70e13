using System.Globalization;
using System.Net.Security;
using System.Net.Sockets;
using StackExchange.Redis;

namespace Emu.Cluster.Access;

/// <summary>
/// Where Redis is, and how to log in. Whoever can write to it decides who the cluster's members are, and what they run.
/// </summary>
/// <param name="Server">Its TCP address, unless it has a socket file.</param>
internal sealed record RedisAddress(NodeAddress? Server, string? SocketFile = null)
{
    public const string PasswordVariable = "EMU_REDIS_PASSWORD";

    private const int UsualPort = 6379;

    public bool UsesTls { get; init; }

    public string? User { get; init; }

    public string? Password { get; init; }

    public int Database { get; init; }

    /// <summary>A certificate alone would not do: the authority also signs those of clients, who must not reach Redis.</summary>
    public bool IsGuarded => Server is not { IsLoopback: false } || (UsesTls && !string.IsNullOrEmpty(Password));

    /// <summary>Reads <c>HOST:PORT</c>, <c>redis[s]://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]</c> or <c>unix:PATH</c>.</summary>
    public static RedisAddress? Parse(string text)
    {
        if (text.StartsWith("unix:/", StringComparison.Ordinal))
        {
            return new RedisAddress(null, "/" + text["unix:".Length..].TrimStart('/'));
        }

        if (!text.Contains("://", StringComparison.Ordinal))
        {
            return NodeAddress.Parse(text, UsualPort) is { } server ? new RedisAddress(server) : null;
        }

        if (!Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "redis" or "rediss", Query: "", Fragment: "" }
            || NodeAddress.Parse(url.Authority, UsualPort) is not { } host
            || !int.TryParse("0" + url.AbsolutePath.Trim('/'), NumberStyles.None, CultureInfo.InvariantCulture, out int database))
        {
            return null;
        }

        string?[] login = [.. url.UserInfo.Split(':', 2).Select(part => part.Length > 0 ? Uri.UnescapeDataString(part) : null), null];
        return new RedisAddress(host) { UsesTls = url.Scheme == "rediss", User = login[0], Password = login[1], Database = database };
    }

    public ConfigurationOptions ToOptions(Credentials? credentials)
    {
        var options = new ConfigurationOptions { User = User, Password = Password, DefaultDatabase = Database, Ssl = UsesTls };
        if (Server is null)
        {
            options.EndPoints.Add(new UnixDomainSocketEndPoint(SocketFile!));
            return options;
        }

        options.EndPoints.Add(Server.Host, Server.Port);
        if (UsesTls)
        {
            options.SslClientAuthenticationOptions = _ => TlsOptions(Server.Host, credentials);
        }

        return options;
    }

    /// <summary>Without the password, so that it can go into messages and logs.</summary>
    public override string ToString() => Server is null ? $"unix:{SocketFile}" : $"{(UsesTls ? "rediss" : "redis")}://{Server}";

    /// <summary>Redis may show a node's certificate, or one for its own name from an authority that the system trusts.</summary>
    private static SslClientAuthenticationOptions TlsOptions(string host, Credentials? credentials) => new()
    {
        TargetHost = host,
        ClientCertificateContext = credentials?.Context,
        RemoteCertificateValidationCallback = (_, shown, _, errors) =>
            errors == SslPolicyErrors.None || credentials?.RoleOf(shown) == Role.Node,
    };
}
