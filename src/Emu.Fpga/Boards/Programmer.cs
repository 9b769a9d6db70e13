using Emu.Fpga.Build;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Boards;

/// <summary>Loads a bitstream into a board with openFPGALoader.</summary>
/// <param name="Board">openFPGALoader's name for the board.</param>
/// <param name="WritesFlash">Whether the FPGA boots from its flash, and is not loaded directly.</param>
internal sealed record Programmer(string Board, bool WritesFlash)
{
    /// <param name="bitstream">A full path.</param>
    /// <param name="port">The board's serial port, which tells it from others of its kind.</param>
    /// <param name="cancellation">Ends the programmer.</param>
    public void Load(string bitstream, string? port, CancellationToken cancellation)
    {
        // openFPGALoader finds the USB device from the name of the real port, and not from a link such as /dev/serial/by-id/...
        string[] device = port is null ? [] : ["--device", RealPath(port)];
        string[] arguments =
            ["--board", Board, WritesFlash ? "--write-flash" : "--write-sram", .. device, "--file-type", "bin", bitstream];
        ExternalTool.Loader.Run(Path.GetDirectoryName(bitstream)!, arguments, cancellation).ThrowIfFailed();
    }

    private static string RealPath(string port) => File.Exists(port)
        ? File.ResolveLinkTarget(port, returnFinalTarget: true)?.FullName ?? port
        : throw new InfrastructureException(BoardDiagnostics.CannotOpen(port, "there is no such port"));
}
