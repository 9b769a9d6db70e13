using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Runtime.Snapshots;

/// <summary>Snapshots on disk. A file is written under another name and then renamed, so it is whole, or as it was before.</summary>
internal static class SnapshotFile
{
    /// <summary>Ends the name of a file that is being written, or whose writer was killed.</summary>
    public const string PartialExtension = ".partial";

    /// <param name="path">The file, which may be a pipe.</param>
    /// <param name="shown">What messages call it.</param>
    /// <exception cref="RefusalException">It cannot be read, or is no sound snapshot.</exception>
    public static Snapshot Read(string path, string shown)
    {
        string name = $"'{shown}'";
        try
        {
            using var file = File.OpenRead(path);
            if (file.CanSeek)
            {
                return SnapshotFormat.Read(file, name);
            }

            using var copy = new MemoryStream();
            file.CopyTo(copy);
            return SnapshotFormat.Read(copy, name);
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            string reason = cause is FileNotFoundException or DirectoryNotFoundException ? "there is no such file" : FileFailure.ReasonOf(cause);
            throw new RefusalException(SnapshotDiagnostics.NotReadable(name, reason));
        }
    }

    /// <summary>Why no snapshot can be written there, or null. A run asks first, so that it does not find out after hours.</summary>
    public static string? ObstacleTo(string path)
    {
        try
        {
            if (!IsDevice(path))
            {
                File.Create(PartialOf(TargetOf(path)), 1, FileOptions.DeleteOnClose).Dispose();
            }

            return null;
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            return FileFailure.ReasonOf(cause);
        }
    }

    /// <param name="snapshot">What to write.</param>
    /// <param name="path">A full path. A link is followed, and a device or a pipe is written to, not replaced.</param>
    /// <param name="intact">An earlier snapshot to point the user to, if this one fails.</param>
    /// <exception cref="InfrastructureException">It could not be written.</exception>
    public static void Write(Snapshot snapshot, string path, string? intact = null)
    {
        try
        {
            using var conduit = OpenConduit(path);
            if (conduit is null)
            {
                Replace(TargetOf(path), snapshot);
            }
            else
            {
                conduit.Write(SnapshotFormat.ToBytes(snapshot));
            }
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            throw new InfrastructureException(SnapshotDiagnostics.NotWritable(path, FileFailure.ReasonOf(cause), intact), cause);
        }
    }

    private static void Replace(string target, Snapshot snapshot)
    {
        string partial = PartialOf(target);
        try
        {
            using (var file = new FileStream(partial, FileMode.CreateNew, FileAccess.ReadWrite))
            {
                SnapshotFormat.Write(snapshot, file);
                file.Flush(flushToDisk: true);
            }

            File.Move(partial, target, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    /// <summary>Null for an ordinary file. Only one that seems empty can be a pipe.</summary>
    private static FileStream? OpenConduit(string path)
    {
        if (!IsDevice(path) && new FileInfo(TargetOf(path)) is not { Exists: true, Length: 0 })
        {
            return null;
        }

        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (IsDevice(path) || !stream.CanSeek)
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private static bool IsDevice(string path) => Path.GetDirectoryName(path) is "/dev" or "/dev/fd" || Path.GetDirectoryName(TargetOf(path)) is "/dev";

    private static string TargetOf(string path) => new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(true)!.FullName : path;

    private static string PartialOf(string target) => $"{target}.{Guid.NewGuid().ToString("N")[..8]}{PartialExtension}";
}
