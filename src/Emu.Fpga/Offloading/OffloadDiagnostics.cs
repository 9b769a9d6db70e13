using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Offloading;

/// <summary>Runs that cannot be offloaded as they were asked for: EMU1260 to EMU1279.</summary>
internal static class OffloadDiagnostics
{
    public static Diagnostic NoPort(string board, Setting setting) =>
        Diagnostic.Error(
            1260,
            $"the board '{board}' has no usual port",
            $"write {setting.Value}@PORT, with a serial port or 'virtual'",
            At(setting));

    public static Diagnostic Twice(string what, Setting setting) =>
        Diagnostic.Error(1261, $"{what} is named twice", "give each offloaded partition one board, at a port of its own", At(setting));

    public static Diagnostic AutomaticCut(Setting partitions) =>
        Diagnostic.Error(
            1262,
            $"an offloaded partition needs a cut by hand, and not {partitions.Name}",
            "name the other partitions with --cut",
            At(partitions));

    public static Diagnostic NeedsStateAccess(Setting use) =>
        Diagnostic.Error(
            1263,
            $"{use.Name} needs the state of every partition, and the bitstreams have no state access",
            "leave out --state-access off",
            At(use));

    public static Diagnostic GoesWithout(string what) =>
        Diagnostic.Notice(1264, $"{what}, since the bitstreams have no state access", null);

    public static Diagnostic WavesOnRealBoard(Setting waves) =>
        Diagnostic.Error(
            1265,
            $"{waves.Name} needs probes that the bitstream on a real board does not have",
            "use the port 'virtual', or run without --offload",
            At(waves));

    public static Diagnostic NotAttached(string partition, string board, string port, IReadOnlyCollection<string> attached) =>
        Diagnostic.Error(
            1266,
            $"no node has a board '{board}'{(port.Length > 0 ? $" at {port}" : "")} for '{partition}'",
            $"start a node with --board {board}@{(port.Length > 0 ? port : "PORT")}, or use the port 'virtual'"
                + (attached.Count > 0 ? $"; the nodes have {string.Join(", ", attached)}" : ""));

    public static Diagnostic Missing(string what, string usage) => Diagnostic.Error(1267, $"{what} is missing", $"write {usage}");

    private static Place[] At(Setting setting) => setting.Span.File is null ? [] : [new Place(setting.Span)];
}
