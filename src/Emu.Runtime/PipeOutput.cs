using System.Runtime.InteropServices;
using Emu.Netlists.Storage;

namespace Emu.Runtime;

/// <summary>
/// Writes to a Unix pipe or socket, and waits for room even if another program that shares it has made it non-blocking.
/// A file stream would fail then, without saying how much it had written.
/// </summary>
/// <param name="descriptor">It is left open.</param>
internal sealed class PipeOutput(int descriptor) : WriteOnlyStream
{
    private const int Interrupted = 4; // EINTR

    private static readonly int WouldBlock = OperatingSystem.IsLinux() ? 11 : 35; // EAGAIN

    /// <exception cref="IOException">Its <c>HResult</c> is the system's number for the error, as with a file stream.</exception>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint count = Write(descriptor, ref MemoryMarshal.GetReference(buffer), (nuint)buffer.Length);
            int error = Marshal.GetLastPInvokeError();
            if (count >= 0)
            {
                buffer = buffer[(int)count..];
            }
            else if (error == WouldBlock)
            {
                PollRequest.AwaitAny([PollRequest.ForRoom(descriptor)], Timeout.InfiniteTimeSpan);
            }
            else if (error != Interrupted)
            {
                throw new IOException(Marshal.GetPInvokeErrorMessage(error), error);
            }
        }
    }

    public override void Flush()
    {
    }

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint Write(int descriptor, ref byte bytes, nuint count);
}
