using System.Globalization;
using System.Text.RegularExpressions;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Runtime.Snapshots;

/// <summary>
/// The latest checkpoints of one run, as snapshot files named by their cycle. An old one goes only once a new one is safe on
/// disk, so a full disk or a kill leaves the last intact. Other files in the folder are left alone.
/// </summary>
internal sealed partial class CheckpointFolder : IDisposable
{
    private readonly string folder;
    private readonly int count;

    /// <summary>Keeps other runs out. The system releases it if this one dies.</summary>
    private readonly FileStream exclusive;
    private string? latest;

    private CheckpointFolder(string folder, int count, FileStream exclusive)
    {
        this.folder = folder;
        this.count = count;
        this.exclusive = exclusive;
    }

    /// <param name="folder">Its full path. It is made if need be.</param>
    /// <param name="count">How many to keep.</param>
    /// <param name="restoredFrom">The full path of the file that the run goes on from, if any.</param>
    /// <exception cref="RefusalException">It cannot be written, or belongs to another run.</exception>
    public static CheckpointFolder Open(string folder, int count, string? restoredFrom)
    {
        folder = Path.TrimEndingDirectorySeparator(folder);
        try
        {
            Directory.CreateDirectory(folder);
            var earlier = NewestFirst(folder);
            if (earlier.Count > 0 && !earlier.Exists(checkpoint => checkpoint.File == restoredFrom))
            {
                throw new RefusalException(SnapshotDiagnostics.FolderInUse(folder, "it holds those of an earlier run"));
            }

            var exclusive = new FileStream(
                Path.Combine(folder, ".lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
            foreach (string abandoned in Directory.GetFiles(folder, $"cycle-*.snap.*{SnapshotFile.PartialExtension}"))
            {
                File.Delete(abandoned);
            }

            return new CheckpointFolder(folder, count, exclusive) { latest = restoredFrom };
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            string reason = FileFailure.IsHeld(cause) ? "another run is using it" : FileFailure.ReasonOf(cause);
            throw new RefusalException(SnapshotDiagnostics.FolderInUse(folder, reason));
        }
    }

    /// <summary>The newest checkpoint that is sound, and its file. The reporter is told of each newer one.</summary>
    /// <exception cref="RefusalException">There is none.</exception>
    public static (Snapshot Snapshot, string File) ReadNewest(string folder, string shown, IReporter reporter)
    {
        var files = NewestFirst(folder);
        foreach (var (_, file) in files)
        {
            try
            {
                return (SnapshotFile.Read(file, Path.Combine(shown, Path.GetFileName(file))), file);
            }
            catch (RefusalException unsound) when (file != files[^1].File)
            {
                reporter.Report(SnapshotDiagnostics.Skipped(unsound.Diagnostics[0].Message));
            }
        }

        throw new RefusalException(SnapshotDiagnostics.NotReadable($"'{shown}'", "the folder holds no checkpoint"));
    }

    /// <exception cref="InfrastructureException">It could not be written.</exception>
    public void Keep(Snapshot snapshot)
    {
        string file = Path.Combine(folder, string.Create(CultureInfo.InvariantCulture, $"cycle-{snapshot.Cycle:D12}.snap"));
        SnapshotFile.Write(snapshot, file, intact: latest);
        latest = file;

        // A run that went back to an earlier checkpoint leaves the later ones until it passes them.
        foreach (var (_, old) in NewestFirst(folder).Where(checkpoint => checkpoint.Cycle <= snapshot.Cycle).Skip(count))
        {
            File.Delete(old);
        }
    }

    public void Dispose() => exclusive.Dispose();

    private static List<(long Cycle, string File)> NewestFirst(string folder) =>
    [
        .. from file in Directory.GetFiles(folder)
           let name = FileName().Match(Path.GetFileName(file))
           where name.Success
           let cycle = long.Parse(name.Groups["cycle"].ValueSpan, CultureInfo.InvariantCulture)
           orderby cycle descending
           select (cycle, file),
    ];

    [GeneratedRegex(@"^cycle-(?<cycle>[0-9]{12,18})\.snap\z")]
    private static partial Regex FileName();
}
