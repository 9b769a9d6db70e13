using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Fpga;

/// <summary>What can go wrong with a partition's hardware, and with the link to it.</summary>
internal static class ShellDiagnostics
{
    private const string Rebuild =
        "build the bitstream with `emu fpga build` and the flags of this run, and load it with `emu fpga program`";

    public static Diagnostic WrongBitstream(string board, ulong expected, ulong found) => Diagnostic.Error(
        1101,
        $"the bitstream on {board} is not the one for this partition: it is {found:x16}, and this plan needs {expected:x16}",
        Rebuild);

    public static Diagnostic OtherVersion(string board, int expected, int found) => Diagnostic.Error(
        1102, $"the bitstream on {board} speaks version {found} of the link, and this Emu speaks version {expected}", Rebuild);

    public static Diagnostic AlreadyUsed(string board) => Diagnostic.Error(
        1103,
        $"{board} has run since it was programmed, and its bitstream has no state access with which to start afresh",
        "load the bitstream again with `emu fpga program`, or build it with state access");

    public static Diagnostic Silent(string board, TimeSpan silence, long? step, bool heardNoise) => Diagnostic.Error(
        1104,
        (step is null ? $"{board} does not answer" : $"{board} stopped answering after {step} steps")
            + $": {(heardNoise ? "no intact frame" : "nothing")} came for {silence.TotalSeconds:0.#} s",
        heardNoise
            ? "check the cable, that the port's speed is the bitstream's, and that no other program has the port open"
            : "check that the board has power, that it is programmed, and that this is its serial port");

    public static Diagnostic Nonsense(string board, string what) => Diagnostic.Error(
        1105, $"{board} sent {what}", "the bitstream is damaged, or the board's clock is too fast for it: build and load it again");

    public static Diagnostic NoStateAccess(string board) => Diagnostic.Error(
        1106,
        $"the state of the partition on {board} cannot be read: its bitstream has no state access",
        "build it with state access");

    public static Diagnostic VastMemory(string path, Memory memory, bool fitsAlone) => Diagnostic.Error(
        1107,
        $"no FPGA holds the memory '{path}', of {memory.Depth} rows of {memory.Width} bits"
            + (fitsAlone ? ", beside the other memories of its partition" : ""),
        "cut the memory out, so that it stays in software",
        new Place(memory.Origin.Span));

    public static Diagnostic TooManyInputs(int channels, int bits) => Diagnostic.Error(
        1108,
        $"the link to a board carries at most {channels} channels into its partition, each of at most {bits} bits",
        "choose another cut");
}
