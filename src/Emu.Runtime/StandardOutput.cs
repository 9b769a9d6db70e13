using Microsoft.Win32.SafeHandles;

namespace Emu.Runtime;

internal static class StandardOutput
{
    /// <summary>Standard output, as a stream that fails once its reader has gone. The console's own stream hides that.</summary>
    public static Stream Open()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return Console.OpenStandardOutput();
        }

        var pipe = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        if (!pipe.CanSeek)
        {
            return pipe;
        }

        // A file stream keeps an offset of its own, and would write over standard error in the same file.
        pipe.Dispose();
        return Console.OpenStandardOutput();
    }
}
