using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Emu.Netlists.Diagnostics;

namespace Emu.Netlists.Storage;

/// <summary>The folders of the cache.</summary>
internal enum CacheArea
{
    Yosys,
    Netlists,
    Profiles,
    Kernels,
    Footprints,
    Bitstreams,
}

/// <summary>
/// A per-user store of files named by what they were made from. An entry appears whole or not at all, so
/// concurrent and interrupted runs are safe, and any of it may be deleted between runs.
/// </summary>
internal sealed partial class ContentCache(string root)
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

    public static string NameOf(CacheArea area) => area.ToString().ToLowerInvariant();

    /// <summary>Only files that are named as Emu names them, since the root may be a folder with other uses.</summary>
    public ImmutableArray<FileInfo> EntriesOf(CacheArea area) => new DirectoryInfo(Path.Combine(root, NameOf(area))) is { Exists: true } folder
        ? [.. folder.EnumerateFiles().Where(file => Key().IsMatch(file.Name))]
        : [];

    /// <summary>Deletes the least recently used entries, and Yosys last, since it takes longest to make. Returns the bytes freed.</summary>
    public long Trim(long mostBytes)
    {
        var entries = Enum.GetValues<CacheArea>()
            .SelectMany(area => EntriesOf(area).Select(file => (File: file, Worth: (area == CacheArea.Yosys, Latest(file)))))
            .OrderBy(entry => entry.Worth)
            .Select(entry => (entry.File, entry.File.Length))
            .ToList();
        long excess = entries.Sum(entry => entry.Length) - mostBytes;
        long freed = 0;
        foreach (var (file, length) in entries.TakeWhile(_ => freed < excess || mostBytes == 0))
        {
            file.Delete();
            freed += length;
        }

        return freed;

        static DateTime Latest(FileInfo file) => file.LastAccessTimeUtc > file.LastWriteTimeUtc ? file.LastAccessTimeUtc : file.LastWriteTimeUtc;
    }

    /// <exception cref="InfrastructureException">It is not.</exception>
    public void CheckWritable() => Lock(Path.Combine(root, "check.lock"), CancellationToken.None).Dispose();

    /// <summary>The path of an entry, if it exists.</summary>
    public string? Find(CacheArea area, string name)
    {
        string path = Path.Combine(root, NameOf(area), name);
        return File.Exists(path) ? path : null;
    }

    /// <summary>
    /// The path of an entry. If it is missing, <paramref name="create"/> writes it to the path that it is given,
    /// while other runs that want the same entry wait.
    /// </summary>
    public string GetOrCreate(CacheArea area, string name, Action<string> create, CancellationToken cancellation = default)
    {
        string path = Path.Combine(root, NameOf(area), name);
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

    [GeneratedRegex("[0-9a-f]{40}")]
    private static partial Regex Key();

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
            catch (IOException held) when (FileFailure.IsHeld(held))
            {
                Thread.Sleep(LockPoll);
            }
            catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
            {
                throw new InfrastructureException(StorageDiagnostics.CacheNotWritable(root, cause.Message), cause);
            }
        }
    }
}
