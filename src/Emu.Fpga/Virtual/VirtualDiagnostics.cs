using Emu.Fpga.Boards;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Virtual;

/// <summary>Bitstreams that the virtual board cannot execute: EMU1240 to EMU1259.</summary>
internal static class VirtualDiagnostics
{
    public static Diagnostic NotABitstream(string reason) =>
        Diagnostic.Error(1240, $"the file is not a whole iCE40 bitstream: {reason}", "give the .bin file that 'emu fpga build' wrote");

    public static Diagnostic OtherPart(string device, Board board) =>
        Diagnostic.Error(
            1241,
            $"the bitstream is for an iCE40 {device}, and the board '{board.Name}' has the {board.Part}",
            "name the board that it was built for");

    public static Diagnostic Unsupported(string what, Tile tile) =>
        Diagnostic.Error(
            1242,
            $"the virtual board cannot execute {what}, which the bitstream has in tile ({tile.X}, {tile.Y})",
            "it executes logic cells and block RAMs on the board's clock, which is all that 'emu fpga build' uses");
}
