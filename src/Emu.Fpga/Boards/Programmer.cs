using Emu.Fpga.Build;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Boards;

/// <summary>Loads a bitstream into a board with openFPGALoader.</summary>
/// <param name="Board">openFPGALoader's name for the board.</param>
/// <param name="WritesFlash">Whether the FPGA boots from its flash, and is not loaded directly.</param>
internal sealed record Programmer(string Board, bool WritesFlash)
{
    /// <param name="bitstream">A full path.</param>
    /// <param name="port">The board's serial port, which tells it from others of its kind. It is locked meanwhile, as by a run.</param>
    /// <param name="cancellation">Ends the programmer.</param>
    public void Load(string bitstream, string? port, CancellationToken cancellation)
    {
        using var held = port is null ? null : Terminal.Hold(port);
        string[] memory = WritesFlash ? ["--write-flash", "--verify"] : ["--write-sram"];
        string[] arguments = ["--board", Board, .. memory, .. port is null ? [] : Choosing(port), "--file-type", "bin", bitstream];
        var result = ExternalTool.Loader.Run(Path.GetDirectoryName(bitstream)!, arguments, cancellation);
        result.ThrowIfFailed();

        // Its exit status is 0 even when an iCE40 does not come up.
        if (result.Log.Split('\n', StringSplitOptions.TrimEntries).Any(line => line.EndsWith("fail", StringComparison.OrdinalIgnoreCase)))
        {
            throw new InfrastructureException(BuildDiagnostics.ToolFailed(result.Tool, result.Complaint));
        }
    }

    /// <summary>For a board that is programmed over SPI, as the iCE40's are, openFPGALoader ignores <c>--device</c> and takes the first.</summary>
    private static string[] Choosing(string port) => UsbAddress.Of(port) is { } address ? ["--busdev-num", address] : ["--device", port];
}
