using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Boards;

/// <summary>Board files and ports: EMU1200 to EMU1219.</summary>
internal static class BoardDiagnostics
{
    public static Diagnostic UnknownBoard(string name, IEnumerable<string> shipped) =>
        Diagnostic.Error(1200, $"there is no board named '{name}'", $"name one of {string.Join(", ", shipped)}, or give a board file");

    public static Diagnostic UnknownKey(string key, IEnumerable<string> keys, SourceSpan span) =>
        Diagnostic.Error(
            1201,
            $"unknown key '{InputDiagnostics.Visible(key)}' in the board file",
            $"the nearest is '{Spelling.Nearest(key, keys)}'",
            new Place(span));

    public static Diagnostic MissingKey(string key, string path) =>
        Diagnostic.Error(1202, $"the board file has no '{key}'", "configs/boards has examples", new Place(new SourceSpan(path, 0)));

    public static Diagnostic BadValue(string key, string value, string expected, SourceSpan span) =>
        Diagnostic.Error(1203, $"{key} cannot be '{InputDiagnostics.Visible(value)}'", $"give {expected}", new Place(span));

    public static Diagnostic NotOnPart(Board board, string reason) =>
        Diagnostic.Error(
            1204, $"the board '{board.Name}' does not match its part, the {board.Part}: {reason}", "check its package and pins");

    public static Diagnostic NoProgrammer(Board board) =>
        Diagnostic.Error(
            1205, $"the board '{board.Name}' names no programmer", "add 'programmer' to its file, or use the board's own tool");

    public static Diagnostic CannotOpen(string port, string reason) =>
        Diagnostic.Error(
            1206,
            $"cannot open the serial port '{port}': {reason}",
            "check that the board is plugged in and free, and that you may use its port (the group is often dialout); or use the port 'virtual'");

    public static Diagnostic PortLost(string port) =>
        Diagnostic.Error(1207, $"the serial port '{port}' went away", "check the board's cable and power");
}
