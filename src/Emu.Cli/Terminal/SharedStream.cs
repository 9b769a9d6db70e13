using Emu.Netlists.Storage;

namespace Emu.Cli.Terminal;

/// <summary>A stream whose writes first move the live line out of the way.</summary>
internal sealed class SharedStream(Stream destination, Screen screen) : WriteOnlyStream
{
    public override void Write(ReadOnlySpan<byte> buffer) => screen.Pass(destination, buffer);

    public override void Flush() => destination.Flush();
}
