using System.Buffers;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Runtime.Events;

/// <summary>Gathers small prints into large writes. One buffer serves both streams, so that they keep their order on a terminal.</summary>
internal sealed class OutputBuffer
{
    private const int FullBytes = 32 * 1024;

    /// <summary>EPIPE and ECONNRESET on Unix; ERROR_BROKEN_PIPE and ERROR_NO_DATA on Windows.</summary>
    private static readonly int[] ReaderGone = [32, 104, unchecked((int)0x8007006D), unchecked((int)0x800700E8)];

    private readonly ArrayBufferWriter<byte> bytes = new(2 * FullBytes);
    private Stream destination = Stream.Null;

    public bool IsClosed { get; private set; }

    /// <summary>Where to write the next text for a stream.</summary>
    public IBufferWriter<byte> For(Stream stream)
    {
        if (stream != destination || bytes.WrittenCount >= FullBytes)
        {
            Flush();
            destination = stream;
        }

        return bytes;
    }

    public void Flush()
    {
        try
        {
            if (bytes.WrittenCount > 0 && !IsClosed)
            {
                destination.Write(bytes.WrittenSpan);
                destination.Flush();
            }
        }
        catch (IOException cause) when (ReaderGone.Contains(cause.HResult))
        {
            IsClosed = true;
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            throw new InfrastructureException(RunDiagnostics.OutputNotWritable(FileFailure.ReasonOf(cause)), cause);
        }
        finally
        {
            bytes.ResetWrittenCount();
        }
    }
}
