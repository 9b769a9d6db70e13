using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.TestBench;

internal static class BenchDiagnostics
{
    public static Diagnostic NotPokable(string path) => Diagnostic.Error(
        660, $"cannot poke '{path}': it is neither a free top input nor a register", "poke what drives it; clocks and --reset inputs are driven by Emu");

    public static Diagnostic TooWideForWord(string path, int width, string instead) =>
        Diagnostic.Error(661, $"'{path}' has {width} bits, more than a ulong holds", $"use {instead}");

    public static Diagnostic NoSuchRow(string path, long index, long first, long depth) =>
        Diagnostic.Error(662, $"'{path}' has no row {index}", $"its rows are {first} to {first + depth - 1}");

    public static Diagnostic CannotStep(string reason) =>
        Diagnostic.Error(663, $"cannot step: {reason}", "restore a snapshot, or load the design again");

    public static Diagnostic CannotRestore(string reason, string help) => Diagnostic.Error(664, $"cannot restore the snapshot: {reason}", help);

    public static Diagnostic KeyNotUsed(string key, SourceSpan place) =>
        Diagnostic.Warning(665, $"a test bench does not use '{key}'", "drive the design with Poke and LoadProgram", new Place(place));

    public static Diagnostic NoSnapshotFile(string reason) =>
        Diagnostic.Error(666, $"a snapshot file cannot hold this bench: {reason}", "Save and Restore keep any bench in memory");

    public static Diagnostic NoInstance(string module) => Diagnostic.Error(
        670, $"there is a host model for '{module}', but the design has no instance of it", "remove the model, or check the top and its parameters");

    public static Diagnostic WrongPorts(string instance, SourceSpan place, string problem) => Diagnostic.Error(
        671,
        $"the host model of '{instance}' {problem}",
        "in its constructor, a model declares each port once, as its clock, an input or an output",
        new Place(place));

    public static Diagnostic UndeclaredDependency(string output, string input) => Diagnostic.Error(
        672, $"the host model's output '{output}' reads '{input}', on which it does not say that it depends", "name that input where the output is declared");

    public static Diagnostic InputOutOfTurn(string input) =>
        Diagnostic.Error(673, $"'{input}' has a value only while Emu calls its model", "read it in Tick or in an output's function, or peek it from the bench");

    public static Diagnostic LoopThroughModel(IEnumerable<string> ports) => Diagnostic.Error(
        674, $"combinational loop through a host model: {string.Join(" -> ", ports)}", "declare only true dependencies, or break the loop with a register");

    public static Diagnostic UnsuitableClock(string instance, SourceSpan place, string problem) => Diagnostic.Error(
        675,
        $"the host model of '{instance}' cannot be clocked exactly: {problem}",
        "a model ticks once in a cycle: wire its clock straight to the top's",
        new Place(place));
}
