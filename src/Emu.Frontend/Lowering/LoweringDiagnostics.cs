using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Lowering;

internal static class LoweringDiagnostics
{
    public static Diagnostic MalformedNetlist(string fault, SourceSpan span) =>
        Diagnostic.Error(301, $"this is not a netlist that Emu can read: {fault}", "make it with Yosys: hierarchy -top NAME; proc; write_json FILE", At(span));

    public static Diagnostic UnknownTop(string name, IEnumerable<string> modules) =>
        Diagnostic.Error(302, $"the netlist has no module '{name}'", Suggest(name, modules));

    public static Diagnostic AmbiguousTop(IReadOnlyList<YosysModule> candidates) => Diagnostic.Error(
        303,
        candidates.Count == 0 ? "the design has no top module" : $"the top could be any of {Quoted(candidates.Select(module => module.Name))}",
        "name it with --top",
        candidates.Take(10).SelectMany(module => At(module.Span, module.Name)));

    public static Diagnostic NoDefinition(string module, string instance, SourceSpan span) =>
        Diagnostic.Error(304, $"'{instance}' is an instance of '{module}', which is only a black box", "add the module's source, or a model of it", At(span));

    public static Diagnostic UnknownCell(string type, SourceSpan span) => Diagnostic.Error(
        305,
        $"cannot emulate a {type} cell",
        "Emu takes logic, flops, latches and memories, but no cells for formal proofs or state machines",
        At(span));

    public static Diagnostic UnclockedWrite(string memory, SourceSpan span) =>
        Diagnostic.Error(306, $"memory '{memory}' is written without a clock", "write it on a clock edge, or turn it into latches", At(span));

    public static Diagnostic TooLarge(string top, SourceSpan span) =>
        Diagnostic.Error(307, $"'{top}' has more than a billion nets", "emulate fewer instances", At(span));

    public static Diagnostic AmbiguousIndex(string memory, SourceSpan span) => Diagnostic.Error(
        308,
        $"memory '{memory}' has negative indices, and is given one that is too narrow to tell its sign",
        "widen the index, as in int'(index)",
        At(span));

    public static Diagnostic TwoDrivers(IReadOnlyList<string> names, IEnumerable<Place> drivers) => Diagnostic.Error(
        310,
        names.Count switch
        {
            0 => "a signal has more than one driver",
            1 => $"'{names[0]}' has more than one driver",
            _ => $"'{names[0]}' (also called {Quoted(names.Skip(1))}) has more than one driver",
        },
        "drive it from one place, or make each driver give 'z when it is not its turn",
        drivers);

    public static Diagnostic LoopDoesNotSettle(string name, IEnumerable<Place> path) =>
        Diagnostic.Error(311, $"the combinational loop through '{name}' does not settle", "break the loop with a register", path);

    public static Diagnostic LoopKeptWhole(string name, string instance, IEnumerable<Place> path) => Diagnostic.Notice(
        312,
        $"the combinational loop through '{name}' is iterated whole in '{instance}', so a cut through it moves to its edge",
        null,
        path);

    public static Diagnostic EdgesDoNotSettle(IEnumerable<Place> edges) => Diagnostic.Error(
        313,
        "clocks or asynchronous resets keep setting each other off, with no time passing",
        "break the ring with a register on a free clock",
        edges);

    public static Diagnostic NoSuchInput(string role, string name, IReadOnlyList<string> inputs) => Diagnostic.Error(
        320,
        $"the {role} '{name}' is not a one-bit input of the top module",
        Suggest(name, inputs) ?? "the top module has no such input at all");

    public static Diagnostic NamedTwice(string name) =>
        Diagnostic.Error(321, $"'{name}' is given more than once as a clock or a reset", "give each input one --clock or one --reset");

    public static Diagnostic AmbiguousClock(IReadOnlyDictionary<string, SourceSpan> inputs) => Diagnostic.Error(
        322,
        $"cannot tell which of {Quoted(inputs.Keys)} are clocks",
        "name each with --clock NAME=PERIOD",
        inputs.Take(10).SelectMany(input => At(input.Value, $"clocked from '{input.Key}'")));

    public static Diagnostic ClockNotDriven(string name, SourceSpan span) => Diagnostic.Warning(
        323,
        $"input '{name}' is used as a clock, but ticks only if stimulus drives it",
        $"to make it run, add --clock {name}=PERIOD",
        At(span));

    public static Diagnostic ClocksTooFarApart(IReadOnlyList<Clock> clocks) => Diagnostic.Error(
        324,
        $"cannot run the clocks {Quoted(clocks.Select(clock => $"{clock.Name}={clock.Period}"))}",
        $"periods go from 1 to {Timebase.LongestPeriod}, and a cycle of the first clock may hold {Timebase.MostStepsPerCycle} edges: "
            + "name the fastest first");

    private static Place[] At(SourceSpan span, string note = "") => span.File is null ? [] : [new Place(span, note)];

    private static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Take(6).Select(name => $"'{name}'"));

    private static string? Suggest(string name, IEnumerable<string> candidates) =>
        Spelling.Nearest(name, candidates) is string nearest ? $"did you mean '{nearest}'?" : null;
}
