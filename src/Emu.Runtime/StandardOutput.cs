using Microsoft.Win32.SafeHandles;

namespace Emu.Runtime;

internal static class StandardOutput
{
    private const int Descriptor = 1;

    /// <summary>Standard output, as a stream that fails once its reader has gone. The console's own stream hides that.</summary>
    public static Stream Open()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return Console.OpenStandardOutput();
        }

        // A file or a device cannot lose its reader.
        using var probe = new FileStream(new SafeFileHandle(Descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return probe.CanSeek ? Console.OpenStandardOutput() : new PipeOutput(Descriptor);
    }
}
