using System.Security.Cryptography;
using System.Text;
using Emu.Netlists.Diagnostics;

namespace Emu.Netlists.Storage;

/// <summary>
/// A per-user store of files named by what they were made from. An entry appears whole or not at all, so
/// concurrent and interrupted runs are safe, and any of it may be deleted between runs.
/// </summary>
internal sealed class ContentCache(string root)
{
    private static readonly TimeSpan LockPoll = TimeSpan.FromMilliseconds(50);

    public string Root => root;

    /// <summary><c>$EMU_CACHE</c>, else <c>emu</c> in <c>$XDG_CACHE_HOME</c> or <c>~/.cache</c>.</summary>
    public static ContentCache ForUser()
    {
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        string caches = Variable("XDG_CACHE_HOME") ?? Path.Combine(home, ".cache");
        return new ContentCache(Path.GetFullPath(Variable("EMU_CACHE") ?? Path.Combine(caches, "emu")));

        static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
    }

    public static string KeyOf(ReadOnlySpan<byte> content) => Convert.ToHexStringLower(SHA256.HashData(content), 0, 20);

    public static string KeyOf(params IEnumerable<string> parts) =>
        KeyOf(Encoding.UTF8.GetBytes(string.Concat(parts.Select(part => $"{part.Length}:{part}"))));

    /// <summary>The path of an entry, if it exists.</summary>
    public string? Find(string area, string name)
    {
        string path = Path.Combine(root, area, name);
        return File.Exists(path) ? path : null;
    }

    /// <summary>
    /// The path of an entry. If it is missing, <paramref name="create"/> writes it to the path that it is given,
    /// while other runs that want the same entry wait.
    /// </summary>
    public string GetOrCreate(string area, string name, Action<string> create, CancellationToken cancellation = default)
    {
        string path = Path.Combine(root, area, name);
        if (File.Exists(path))
        {
            return path;
        }

        using var exclusive = Lock(path + ".lock", cancellation);
        if (!File.Exists(path))
        {
            string partial = $"{path}.{Guid.NewGuid():N}.partial";
            try
            {
                create(partial);
                FlushToDisk(partial);
                File.Move(partial, path, overwrite: true);
            }
            finally
            {
                File.Delete(partial);
            }
        }

        return path;
    }

    private static void FlushToDisk(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite);
        file.Flush(flushToDisk: true);
    }

    /// <summary>The lock only saves work, and the system releases it if its holder dies.</summary>
    private FileStream Lock(string path, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose);
            }
            catch (IOException held) when (held.HResult is 11 or 35)
            {
                // EWOULDBLOCK, on Linux and on macOS.
                Thread.Sleep(LockPoll);
            }
            catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
            {
                throw new InfrastructureException(StorageDiagnostics.CacheNotWritable(root, cause.Message), cause);
            }
        }
    }
}
