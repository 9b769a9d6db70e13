using Emu.Farm.Results;
using Emu.Netlists.Storage;

namespace Emu.Farm.Running;

/// <summary>The files that take one try's prints. They replace those of any earlier try.</summary>
internal sealed class TestLog : IDisposable
{
    public TestLog(ResultFolder folder, string stem)
    {
        Path = folder[stem + ResultFolder.LogExtension];
        folder.Clear(stem);
        Output = Create(Path);
        Error = new LateFile(folder[stem + ResultFolder.ErrorExtension]);
    }

    public string Path { get; }

    public Stream Output { get; }

    public Stream Error { get; }

    public void Dispose()
    {
        Output.Dispose();
        Error.Dispose();
    }

    /// <summary>A run does its own buffering.</summary>
    private static FileStream Create(string path) => new(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);

    /// <summary>Exists only once something is written, as most tests have nothing for standard error.</summary>
    private sealed class LateFile(string path) : WriteOnlyStream
    {
        private FileStream? file;

        public override void Write(ReadOnlySpan<byte> buffer) => (file ??= Create(path)).Write(buffer);

        public override void Flush() => file?.Flush();

        protected override void Dispose(bool disposing)
        {
            file?.Dispose();
            base.Dispose(disposing);
        }
    }
}
