namespace Emu.Fpga.Boards;

/// <summary>Finds the USB device behind a serial port, in Linux's tree of devices.</summary>
internal static class UsbAddress
{
    /// <summary><c>BUS:DEVICE</c>, or null for a port of another kind.</summary>
    /// <param name="port">It may be a link, as those in <c>/dev/serial/by-id</c> are.</param>
    /// <param name="terminals">Has a link into the tree for each port.</param>
    public static string? Of(string port, string terminals = "/sys/class/tty")
    {
        var entry = new DirectoryInfo(Path.Combine(terminals, File.ResolveLinkTarget(port, returnFinalTarget: true)?.Name ?? Path.GetFileName(port)));
        var folder = entry.Exists ? entry.ResolveLinkTarget(returnFinalTarget: true) as DirectoryInfo : null;
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "busnum")))
        {
            folder = folder.Parent;
        }

        return folder is null ? null : $"{Read("busnum")}:{Read("devnum")}";

        string Read(string name) => File.ReadAllText(Path.Combine(folder.FullName, name)).Trim();
    }
}
