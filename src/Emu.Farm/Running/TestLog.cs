using Emu.Farm.Results;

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
    private sealed class LateFile(string path) : Stream
    {
        private FileStream? file;

        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override void Write(ReadOnlySpan<byte> buffer) => (file ??= Create(path)).Write(buffer);

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void Flush() => file?.Flush();

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            file?.Dispose();
            base.Dispose(disposing);
        }
    }
}
