using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Access;

/// <summary>A cluster's own certificate authority. No node needs its key.</summary>
internal sealed class Authority(X509Certificate2 root)
{
    public const string KeyFile = "ca.key";

    /// <summary>Apple's systems refuse a server's certificate that lasts longer than 825 days.</summary>
    public const int UsualDays = 730;
    public const int MostDays = 3650;

    /// <summary>Certificates start in the past, for machines whose clocks are behind.</summary>
    private static readonly TimeSpan Skew = TimeSpan.FromDays(1);

    public static Authority Create()
    {
        using var key = NewKey();

        // Browsers confuse two authorities of one name.
        var request =
            Request($"Emu cluster {RandomNumberGenerator.GetHexString(8, lowercase: true)}", key, X509KeyUsageFlags.KeyCertSign);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        return new Authority(request.CreateSelfSigned(DateTimeOffset.UtcNow - Skew, DateTimeOffset.UtcNow.AddDays(MostDays)));
    }

    /// <summary>The authority in a folder, or null if it holds no part of one.</summary>
    public static Authority? Find(string folder)
    {
        string certificate = Path.Combine(folder, Credentials.AuthorityFile);
        string key = Path.Combine(folder, KeyFile);
        try
        {
            var root = (Path.Exists(certificate), Path.Exists(key)) switch
            {
                (false, false) => null,
                (true, false) => throw Refuse($"{KeyFile} is missing"),
                (false, true) => throw Refuse($"{Credentials.AuthorityFile} is missing"),
                _ => X509Certificate2.CreateFromPemFile(certificate, key),
            };
            return root switch
            {
                null => null,
                _ when root.NotAfter < DateTime.Now => throw Refuse($"it expired on {root.NotAfter:yyyy-MM-dd}"),
                _ when root.GetECDsaPrivateKey() is null => throw Refuse("it was not made by 'emu certs'"),
                _ => new Authority(root),
            };
        }
        catch (Exception cause) when (cause is CryptographicException or ArgumentException)
        {
            throw Refuse($"a file is damaged, or {KeyFile} is not the key of {Credentials.AuthorityFile}");
        }

        RefusalException Refuse(string reason) => new(AccessDiagnostics.BadAuthority(folder, reason));
    }

    /// <summary>Never replaces an authority: of two commands that race, one fails to create the key.</summary>
    public void Save(string folder)
    {
        using var key = root.GetECDsaPrivateKey()!;
        PrivateFile.CreateFolder(folder);
        PrivateFile.Write(Path.Combine(folder, KeyFile), key.ExportPkcs8PrivateKeyPem() + "\n");
        File.WriteAllText(Path.Combine(folder, Credentials.AuthorityFile), root.ExportCertificatePem() + "\n");
    }

    /// <param name="hosts">The names and addresses by which browsers reach the nodes.</param>
    /// <param name="days">How long it is valid.</param>
    public Credentials IssueNode(IEnumerable<string> hosts, double days = UsualDays)
    {
        var names = new SubjectAlternativeNameBuilder();
        foreach (string host in hosts.Concat([Credentials.NodeName, "localhost", "127.0.0.1", "::1"]).Distinct())
        {
            if (IPAddress.TryParse(host, out var address))
            {
                names.AddIpAddress(address);
            }
            else
            {
                names.AddDnsName(host);
            }
        }

        return Issue(Credentials.NodeName, days, [Usage(Credentials.ServerUsage, Credentials.ClientUsage), names.Build()]);
    }

    public Credentials IssueClient(string name, double days = UsualDays) => Issue(name, days, [Usage(Credentials.ClientUsage)]);

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private static X509EnhancedKeyUsageExtension Usage(params string[] usages)
    {
        var identifiers = new OidCollection();
        foreach (string usage in usages)
        {
            identifiers.Add(new Oid(usage));
        }

        return new X509EnhancedKeyUsageExtension(identifiers, critical: false);
    }

    private static CertificateRequest Request(string name, ECDsa key, X509KeyUsageFlags usage)
    {
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(name);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509KeyUsageExtension(usage, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    private Credentials Issue(string name, double days, X509Extension[] extensions)
    {
        using var key = NewKey();
        var request = Request(name, key, X509KeyUsageFlags.DigitalSignature);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity(critical: true));
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(root, includeKeyIdentifier: true, includeIssuerAndSerial: false));
        Array.ForEach(extensions, request.CertificateExtensions.Add);

        var start = new[] { DateTimeOffset.UtcNow - Skew, root.NotBefore }.Max();
        var end = new[] { DateTimeOffset.UtcNow.AddDays(days), root.NotAfter }.Min();
        using var signed = request.Create(root, start, end, RandomNumberGenerator.GetBytes(16));
        return new Credentials([signed.CopyWithPrivateKey(key)], [X509CertificateLoader.LoadCertificate(root.RawData)]);
    }
}
