using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>A file system that can really be filled.</summary>
internal sealed class SmallDisk : IDisposable
{
    private readonly ScratchFolder folder = new();

    public SmallDisk(int mebibytes)
    {
        Soak.RequireOwnNamespaces();
        Tool.Run("/", "mount", "-t", "tmpfs", "-o", $"size={mebibytes}m", "small", folder.Path);
    }

    public string Path => folder.Path;

    /// <summary>Takes all the room until the result is disposed.</summary>
    public IDisposable Fill()
    {
        using var ballast = new FileStream(folder["ballast"], FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        byte[] block = new byte[1 << 20];
        try
        {
            while (true)
            {
                ballast.Write(block);
            }
        }
        catch (IOException)
        {
            return new Undo(() => File.Delete(folder["ballast"]));
        }
    }

    public void Dispose()
    {
        Tool.Run("/", "umount", "--lazy", folder.Path);
        folder.Dispose();
    }
}
