using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Access;

/// <summary>
/// The folder that <c>emu certs</c> fills. Nothing in it is ever replaced, and each set of credentials appears whole or not at all.
/// </summary>
internal sealed class CertificateFolder(string root)
{
    public const string BrowserFile = "browser.p12";
    public const string PasswordFile = "browser.password";

    public string NodeFolder => Path.Combine(root, "node");

    public string ClientsFolder => Path.Combine(root, "clients");

    /// <summary>Makes the authority if there is none, and then the credentials that are asked for.</summary>
    /// <param name="hosts">The nodes' names, or null for no node certificate.</param>
    /// <param name="clients">Each must be safe as the name of a folder.</param>
    /// <param name="days">How long the new certificates last.</param>
    /// <returns>Whether the authority is new.</returns>
    public bool Issue(IReadOnlyList<string>? hosts, IReadOnlyList<string> clients, int days)
    {
        if (clients.Select(ClientFolder).Concat(hosts is null ? [] : [NodeFolder]).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new RefusalException(AccessDiagnostics.AlreadyIssued(taken));
        }

        try
        {
            var found = Authority.Find(root);
            var authority = found ?? CreateAuthority();
            if (hosts is not null)
            {
                Publish(NodeFolder, authority.IssueNode(hosts, days).Save);
            }

            foreach (string client in clients)
            {
                PrivateFile.CreateFolder(ClientsFolder);
                Publish(ClientFolder(client), folder => SaveClient(authority.IssueClient(client, days), folder));
            }

            return found is null;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(AccessDiagnostics.CannotWriteCertificates(root, cause.Message));
        }
    }

    public string ClientFolder(string name) => Path.Combine(ClientsFolder, name);

    private static void Publish(string folder, Action<string> fill)
    {
        string partial = $"{folder}.{Guid.NewGuid():N}.partial";
        try
        {
            fill(partial);
            Directory.Move(partial, folder);
        }
        catch when (Directory.Exists(partial))
        {
            Directory.Delete(partial, recursive: true);
            throw;
        }
    }

    /// <summary>Some key stores import only the old ciphers, and none without a password. The file's mode is what protects it.</summary>
    private static void SaveClient(Credentials credentials, string folder)
    {
        string password = RandomNumberGenerator.GetHexString(24, lowercase: true);
        credentials.Save(folder);
        PrivateFile.Write(
            Path.Combine(folder, BrowserFile),
            credentials.Certificate.ExportPkcs12(Pkcs12ExportPbeParameters.Pkcs12TripleDesSha1, password));
        PrivateFile.Write(Path.Combine(folder, PasswordFile), password + "\n");
    }

    private Authority CreateAuthority()
    {
        if (Path.Exists(NodeFolder) || Path.Exists(ClientsFolder))
        {
            throw new RefusalException(
                AccessDiagnostics.BadAuthority(root, "it is gone, and a new one would not match the certificates there"));
        }

        bool isNew = !Path.Exists(root);
        var authority = Authority.Create();
        authority.Save(root);
        if (isNew)
        {
            // People run the command inside their checkouts.
            File.WriteAllText(Path.Combine(root, ".gitignore"), "*\n");
        }

        return authority;
    }
}
