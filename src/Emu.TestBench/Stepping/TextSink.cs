using System.Text;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.TestBench.Stepping;

/// <summary>Passes the bytes that a design prints, as UTF-8, and Emu's diagnostics to a text writer.</summary>
internal sealed class TextSink(TextWriter text) : WriteOnlyStream, IReporter
{
    private readonly Decoder decoder = Encoding.UTF8.GetDecoder();

    public void Report(Diagnostic diagnostic) => text.WriteLine(diagnostic);

    public IDisposable? Working(string activity) => null;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        var characters = new char[Encoding.UTF8.GetMaxCharCount(buffer.Length)];
        text.Write(characters, 0, decoder.GetChars(buffer, characters, flush: false));
    }

    public override void Flush() => text.Flush();
}
