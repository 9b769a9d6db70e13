using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Access;

/// <summary>
/// A certificate with its key, and the authorities whose certificates it accepts. The role is in the extended key usage: a node's
/// certificate is good for both ends of a connection, and a client's for the calling end only. All nodes are trusted alike, and
/// their addresses change, so Emu checks a node's role and not its host name.
/// </summary>
/// <param name="chain">The certificate, then any intermediate authorities.</param>
/// <param name="authorities">More than one while an authority is being replaced.</param>
internal sealed class Credentials(X509Certificate2Collection chain, X509Certificate2Collection authorities)
{
    /// <summary>The files have the names that a Kubernetes TLS secret gives them.</summary>
    public const string AuthorityFile = "ca.crt";
    public const string CertificateFile = "tls.crt";
    public const string KeyFile = "tls.key";

    /// <summary>Every node's certificate holds this name, for programs that insist on one.</summary>
    public const string NodeName = "emu-node";

    public const string ServerUsage = "1.3.6.1.5.5.7.3.1";
    public const string ClientUsage = "1.3.6.1.5.5.7.3.2";

    public X509Certificate2 Certificate => chain[0];

    public SslStreamCertificateContext Context => field ??= SslStreamCertificateContext.Create(Certificate, chain, offline: true);

    public Role? Role => RoleOf(Certificate);

    /// <param name="folder">Holds the three files.</param>
    /// <param name="span">The line that named it.</param>
    public static Credentials Load(string folder, SourceSpan span = default)
    {
        string[] missing = [.. new[] { AuthorityFile, CertificateFile, KeyFile }.Where(name => !File.Exists(Path.Combine(folder, name)))];
        if (missing.Length > 0)
        {
            throw Refuse(Directory.Exists(folder) ? $"it has no {string.Join(" and no ", missing)}" : "there is no such folder");
        }

        if (PrivateFile.IsOpenToAll(Path.Combine(folder, KeyFile)))
        {
            throw new RefusalException(AccessDiagnostics.KeyIsPublic(Path.Combine(folder, KeyFile)));
        }

        try
        {
            var chain = ReadAll(CertificateFile);
            chain[0] = X509Certificate2.CreateFromPemFile(Path.Combine(folder, CertificateFile), Path.Combine(folder, KeyFile));
            var credentials = new Credentials(chain, ReadAll(AuthorityFile));
            return credentials.Flaw() is { } flaw ? throw Refuse(flaw) : credentials;
        }
        catch (Exception cause) when (cause is CryptographicException or ArgumentException)
        {
            throw Refuse($"a file is damaged, or {KeyFile} is not the key of {CertificateFile}");
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw Refuse(cause.Message.TrimEnd('.'));
        }

        X509Certificate2Collection ReadAll(string name)
        {
            var certificates = new X509Certificate2Collection();
            certificates.ImportFromPemFile(Path.Combine(folder, name));
            return certificates.Count > 0 ? certificates : throw Refuse($"{name} holds no certificate in PEM form");
        }

        RefusalException Refuse(string reason) => new(AccessDiagnostics.BadCredentials(folder, reason, span));
    }

    /// <summary>What a certificate claims to be, whoever signed it.</summary>
    public static Role? ClaimOf(X509Certificate2 certificate)
    {
        var usages = certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>()
            .SelectMany(extension => extension.EnhancedKeyUsages.Cast<Oid>())
            .Select(usage => usage.Value)
            .ToList();
        return (usages.Contains(ClientUsage), usages.Contains(ServerUsage)) switch
        {
            (true, true) => Access.Role.Node,
            (true, false) => Access.Role.Client,
            _ => null,
        };
    }

    /// <summary>The role of a certificate that is valid now and comes from one of the authorities. Any other has none.</summary>
    public Role? RoleOf(X509Certificate? shown)
    {
        using var path = new X509Chain { ChainPolicy = Policy() };
        return shown is X509Certificate2 certificate && path.Build(certificate) ? ClaimOf(certificate) : null;
    }

    /// <summary>Trusts the authorities alone, and fetches nothing: a stranger's certificate could name any address.</summary>
    public X509ChainPolicy Policy()
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(authorities);
        policy.ExtraStore.AddRange(chain);
        return policy;
    }

    /// <summary>For a connection to a node.</summary>
    public SslClientAuthenticationOptions ToClientOptions() => new()
    {
        TargetHost = NodeName,
        ClientCertificateContext = Context,
        CertificateChainPolicy = Policy(),
        RemoteCertificateValidationCallback = (_, shown, _, _) => RoleOf(shown) == Access.Role.Node,
    };

    public void Save(string folder)
    {
        using var key = (AsymmetricAlgorithm?)Certificate.GetECDsaPrivateKey() ?? Certificate.GetRSAPrivateKey()!;
        PrivateFile.CreateFolder(folder);
        PrivateFile.Write(Path.Combine(folder, KeyFile), key.ExportPkcs8PrivateKeyPem() + "\n");
        File.WriteAllText(Path.Combine(folder, CertificateFile), chain.ExportCertificatePems() + "\n");
        File.WriteAllText(Path.Combine(folder, AuthorityFile), authorities.ExportCertificatePems() + "\n");
    }

    private string? Flaw() => Certificate switch
    {
        { NotAfter: var end } when end < DateTime.Now => $"{CertificateFile} expired on {end:yyyy-MM-dd}",
        { NotBefore: var start } when start > DateTime.Now => $"{CertificateFile} is not valid before {start:yyyy-MM-dd HH:mm}",
        _ when ClaimOf(Certificate) is null => $"{CertificateFile} is not for client authentication",
        _ when Role is null => $"{CertificateFile} was not signed by a valid authority in {AuthorityFile}",
        _ => null,
    };
}
