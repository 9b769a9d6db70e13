using System.Text;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Farm.Results;

/// <summary>The folder of <c>--out</c>. One run at a time has it, and the system releases it if that run dies.</summary>
internal sealed class ResultFolder : IDisposable
{
    public const string LogExtension = ".log";
    public const string ErrorExtension = ".err";
    public const string WaveExtension = ".fst";

    private const int TailBytes = 2000;

    private readonly string root;
    private readonly FileStream claim;

    /// <exception cref="RefusalException">It cannot be written, or is in use.</exception>
    public ResultFolder(string shown, string workingDirectory)
    {
        Shown = shown;
        root = Path.GetFullPath(shown, workingDirectory);
        try
        {
            Directory.CreateDirectory(root);
            claim = new FileStream(this[".lock"], FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(
                FarmDiagnostics.FolderUnusable(shown, FileFailure.IsHeld(cause) ? "another run is using it" : cause.Message));
        }
    }

    public string Shown { get; }

    public string this[string name] => Path.Combine(root, name);

    /// <summary>Removes what an earlier try or run left of a test.</summary>
    public void Clear(string stem)
    {
        File.Delete(this[stem + LogExtension]);
        File.Delete(this[stem + ErrorExtension]);
        File.Delete(this[stem + WaveExtension]);
    }

    /// <summary>The last lines that a test printed.</summary>
    public string TailOf(string stem)
    {
        if (!File.Exists(this[stem + LogExtension]))
        {
            return "";
        }

        using var log = File.OpenRead(this[stem + LogExtension]);
        log.Position = Math.Max(0, log.Length - TailBytes);
        bool isCut = log.Position > 0;
        using var reader = new StreamReader(log, Encoding.UTF8, detectEncodingFromByteOrderMarks: false);
        string tail = reader.ReadToEnd().TrimEnd('\n');
        return isCut ? tail[(tail.IndexOf('\n', StringComparison.Ordinal) + 1)..] : tail;
    }

    /// <summary>The file is whole, or as it was before.</summary>
    public void Replace(string name, Action<Stream> write)
    {
        string partial = this[$".{name}.partial"];
        using (var file = File.Create(partial))
        {
            write(file);
        }

        File.Move(partial, this[name], overwrite: true);
    }

    public void Dispose() => claim.Dispose();
}
