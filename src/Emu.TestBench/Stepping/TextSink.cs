using System.Text;
using Emu.Netlists.Diagnostics;

namespace Emu.TestBench.Stepping;

/// <summary>Passes the bytes that a design prints, as UTF-8, and Emu's diagnostics to a text writer.</summary>
internal sealed class TextSink(TextWriter text) : Stream, IReporter
{
    private readonly Decoder decoder = Encoding.UTF8.GetDecoder();

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public void Report(Diagnostic diagnostic) => text.WriteLine(diagnostic);

    public IDisposable? Working(string activity) => null;

    public override void Write(byte[] buffer, int offset, int count)
    {
        var characters = new char[Encoding.UTF8.GetMaxCharCount(count)];
        text.Write(characters, 0, decoder.GetChars(buffer, offset, count, characters, 0));
    }

    public override void Flush() => text.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
