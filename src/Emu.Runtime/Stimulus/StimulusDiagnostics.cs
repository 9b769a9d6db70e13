using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus;

internal static class StimulusDiagnostics
{
    public static Diagnostic Unreadable(string file, string reason) =>
        Diagnostic.Error(601, $"cannot read '{file}': {reason}", "check the path");

    public static Diagnostic Unknown(string kind, string name, IEnumerable<string> known) => Diagnostic.Error(
        602,
        $"the design has no {kind} '{name}'",
        Spelling.Nearest(name, known) is string nearest ? $"did you mean '{nearest}'?" : $"it has no {kind} that could be meant");

    public static Diagnostic NotAFreeInput(string name) => Diagnostic.Error(
        603,
        $"'{name}' cannot be driven: it is not a top input, or it is a clock, a reset or driven already",
        "give each top input one driver");

    public static Diagnostic ValueTooWide(string name, int width, BigInteger value) =>
        Diagnostic.Error(604, $"{value} does not fit in '{name}', which has {width} {(width == 1 ? "bit" : "bits")}", "give a smaller value");

    public static Diagnostic MalformedProgram(SourceSpan place, string problem) => Diagnostic.Error(
        610,
        $"cannot load '{place.File}': {problem}",
        "a program is an ELF executable, hex ($readmemh, objcopy -O verilog or Intel), or raw bytes in a file named *.bin",
        place.Line > 0 ? [new Place(place)] : []);

    public static Diagnostic DoesNotFit(string file, string what, IEnumerable<Place> memories) => Diagnostic.Error(
        611,
        $"'{file}' does not fit: no memory holds {what}",
        "check the base address and the memory's size, or load the file into each memory that it spans",
        memories);

    public static Diagnostic UnsuitableMemory(string path, SourceSpan place, string problem, string help) =>
        Diagnostic.Error(612, $"cannot load a program into '{path}': {problem}", help, new Place(place));

    public static Diagnostic NoObviousMemory(string file, IEnumerable<Place> largest) =>
        Diagnostic.Error(613, $"cannot tell which memory '{file}' is for", "name the memory", largest);

    public static Diagnostic MemoryChosen(string file, string path) =>
        Diagnostic.Notice(614, $"loading '{file}' into '{path}', the largest memory", null);

    public static Diagnostic BaseNeeded(string file) =>
        Diagnostic.Error(615, $"'{file}' is loaded into several memories, and only some have a base address", "give each its base address");

    public static Diagnostic HexReadAsBytes(string file) => Diagnostic.Notice(
        616,
        $"every value in '{file}' has two digits, so it is read as bytes at byte addresses, as objcopy -O verilog writes them",
        "if each value is a whole row, write one of them with more digits");

    public static Diagnostic ToHostOutsideMemory(ulong address, Severity severity) => new(
        severity,
        620,
        $"tohost is at 0x{address:x}, where no loaded memory is written, so a store to it cannot end the run",
        "load the program into the memory that holds tohost, or name the bus that carries the store",
        []);

    public static Diagnostic ToHostWithoutAddress() =>
        Diagnostic.Error(621, "the address of tohost is unknown", "give it, or load an ELF file that has the symbol 'tohost'");

    public static Diagnostic ToHostBusTooNarrow(string data, int width) => Diagnostic.Error(
        622, $"'{data}' has {width} bits, so no one store on it is a whole exit code", "name the signals of a bus of 32 bits or more");

    public static Diagnostic TwoToHosts(string memory) =>
        Diagnostic.Error(623, $"the programs in '{memory}' have tohost at different addresses", "choose one with --tohost ADDRESS");

    public static Diagnostic BadUart(string problem) =>
        Diagnostic.Error(630, $"cannot connect the UART: {problem}", "a UART needs its cycles per bit, and a one-bit pin for each direction in use");

    public static Diagnostic MalformedDump(SourceSpan place, string problem) =>
        Diagnostic.Error(640, $"cannot read the value change dump: {problem}", "give a VCD file; fst2vcd makes one from FST", new Place(place));

    public static Diagnostic DumpLacksInputs(string file, string problem, string help) =>
        Diagnostic.Error(641, $"cannot drive the inputs from '{file}': {problem}", help);

    public static Diagnostic InputsNotInDump(string file, string scope, IEnumerable<string> inputs) => Diagnostic.Warning(
        642,
        $"scope '{scope}' of '{file}' does not have these inputs, which stay at zero: {string.Join(", ", inputs)}",
        "add them to the dump, or give them constants");

    public static Diagnostic UnknownBitsInDump(SourceSpan place, string input) =>
        Diagnostic.Notice(643, $"the dump gives '{input}' x or z bits, which Emu drives as 0", null, new Place(place));

    public static Diagnostic ChangesPutOff(string file) => Diagnostic.Notice(
        644,
        $"'{file}' changes inputs while the clock is high, and Emu changes them as it falls",
        "rising-edge logic sees no difference; a falling-edge flop, a latch or an asynchronous reset may");

    public static Diagnostic BitsInRisingOrder(string file, string input) => Diagnostic.Warning(
        645,
        $"'{file}' lists the bits of '{input}' one by one, in rising order, and Emu takes the first as the least significant",
        "if the input is declared like [0:7], dump it as one vector");
}
