using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend;

/// <summary>What can be wrong with a design's sources, and with the images and plusargs that it reads.</summary>
internal static class SourceDiagnostics
{
    public static Diagnostic NoSources() =>
        Diagnostic.Error(200, "the design has no source files", "name Verilog files, a file list (-f) or a design file");

    public static Diagnostic UnreadableFile(string path, string reason) =>
        Diagnostic.Error(201, $"cannot read '{path}': {reason}", "check the path; a relative one starts at the working directory");

    public static Diagnostic MissingInclude(string name, SourceSpan span) =>
        Diagnostic.Error(202, $"cannot find the included file '{name}'", "name its folder with -I or +incdir+", new Place(span));

    public static Diagnostic UndefinedMacro(string name, string? nearest, SourceSpan span) => Diagnostic.Error(
        203,
        $"the macro `{name} is not defined",
        $"{Suggest(nearest)}define it with -D, or list the file that defines it earlier",
        new Place(span));

    public static Diagnostic Malformed(string problem, params IEnumerable<Place> places) =>
        Diagnostic.Error(204, problem, "correct the source at this place", places);

    public static Diagnostic UnknownModule(string name, SourceSpan span) =>
        Diagnostic.Error(205, $"unknown module '{name}'", "add the file that defines it, or its folder with -y", new Place(span));

    public static Diagnostic NoSuchModule(string role, string name, string? nearest) =>
        Diagnostic.Error(206, $"the {role} '{name}' is not in the sources", $"{Suggest(nearest)}add the file that defines it");

    public static Diagnostic UnclearTop(IReadOnlyCollection<Place> candidates) => candidates.Count == 0
        ? Diagnostic.Error(207, "the sources hold no module that could be the top", "add its file, or name it with --top")
        : Diagnostic.Error(207, "more than one module could be the top", "choose one with --top", candidates);

    public static Diagnostic UnknownParameter(string name, string top, string? nearest, SourceSpan span) => Diagnostic.Error(
        208,
        $"the top module '{top}' has no parameter '{name}'",
        $"{Suggest(nearest)}-G sets only the top's parameters, and no localparam",
        new Place(span));

    public static Diagnostic Timed(SourceSpan span) => Diagnostic.Error(
        209,
        "this waits for a time or an event, as a timed test bench does; Emu runs synthesisable designs",
        "make the clock and reset inputs of the top, drive them with --clock and --reset, and count cycles in an always block",
        new Place(span));

    public static Diagnostic Dpi(SourceSpan span) => Diagnostic.Error(
        210,
        "DPI is not supported",
        "put the foreign code behind a module's ports, and write that module as a C# host model",
        new Place(span));

    public static Diagnostic Unsupported(string what, string help, SourceSpan span) =>
        Diagnostic.Error(211, $"{what} is not supported", help, new Place(span));

    public static Diagnostic NotSynthesisable(string problem, params IEnumerable<Place> places) =>
        Diagnostic.Error(212, problem, "docs/verilog.md lists what Emu reads; rewrite this, or hide it with `ifndef EMU", places);

    public static Diagnostic BadFormat(string problem, SourceSpan span) =>
        Diagnostic.Error(213, problem, "give one argument for each of %b, %c, %d, %h, %o, %s and %t; write %% for a percent sign", new Place(span));

    public static Diagnostic IgnoredDump(SourceSpan span) =>
        Diagnostic.Warning(214, "the $dump tasks are ignored", "record waves with --waves FILE", new Place(span));

    public static Diagnostic CombinationalPrint(SourceSpan span) => Diagnostic.Warning(
        215,
        "simulators differ in how often a combinational block prints; Emu prints when the settled values change",
        "print from a clocked block",
        new Place(span));

    public static Diagnostic MissingImage(string name, SourceSpan span) => Diagnostic.Error(
        216,
        name.Length == 0 ? "the name of the memory image is empty" : $"cannot find the memory image '{name}'",
        "check the name, and the parameter or plusarg that gives it; a relative path starts at the working directory",
        new Place(span));

    public static Diagnostic BadImage(string problem, SourceSpan inImage, SourceSpan call) => Diagnostic.Error(
        217,
        problem,
        "an image holds words in hexadecimal ($readmemh) or binary ($readmemb), @addresses and comments, and must fit its memory",
        new Place(inImage),
        new Place(call, "read here"));

    public static Diagnostic BadPlusarg(string plusarg, string format, SourceSpan span) =>
        Diagnostic.Error(218, $"the plusarg '+{plusarg}' does not fit the format \"{format}\"", "correct its value", new Place(span));

    public static Diagnostic EndlessStartup(SourceSpan loop) =>
        Endless("this loop in an initial block does not end", "check its condition, and the width of its counter", loop);

    public static Diagnostic EndlessStartupText(int mebibytes, SourceSpan print) => Endless(
        $"the initial blocks print more than {mebibytes} MiB",
        "if this is in a loop, check its condition, and the width of its counter",
        print);

    public static Diagnostic NetlistWithSources(string netlist) => Diagnostic.Error(
        220,
        $"the Yosys netlist '{netlist}' is already elaborated, and cannot be combined with other sources or with -G",
        "give it alone, or give the Verilog that it was made from");

    public static Diagnostic UnusableYosys(string program, string reason) =>
        Diagnostic.Error(221, $"cannot use '{program}' as Yosys: {reason}", "name a Yosys that has the slang front end, or use the embedded one");

    public static Diagnostic YosysFailed(string reason) =>
        YosysFailure(reason, "try another Yosys with --yosys; if that fails too, this is a fault in Emu");

    public static Diagnostic YosysOutOfStack(string reason) => YosysFailure(
        reason,
        "an expression or an else-if chain nests too deep for the embedded Yosys; split it, or name a native one with --yosys");

    public static Diagnostic YosysOutOfMemory(string reason, bool isEmbedded, IEnumerable<Place> arrays) => YosysFailure(
        reason,
        isEmbedded
            ? "the embedded Yosys has 4 GiB of memory, which a large array fills unless it is used row by row, and a very large design "
                + "needs a native one; otherwise this is a fault in Emu"
            : "a large array fills the memory unless it is used row by row",
        arrays);

    public static Diagnostic MissingYosys(string package, string reason) =>
        YosysFailure($"cannot read '{package}': {reason}", "install Emu again, or name a native Yosys with --yosys");

    public static Diagnostic UnloadableYosys(string compiled, string reason) =>
        YosysFailure($"cannot load '{compiled}': {reason}", "set EMU_CACHE to another folder, or name a native Yosys with --yosys");

    public static Diagnostic EmptyImage(string path, SourceSpan call) =>
        Diagnostic.Warning(223, $"the memory image '{path}' holds no words", "check the step that makes it", new Place(call));

    public static Diagnostic LongDelay(string delay, SourceSpan span) => Diagnostic.Warning(
        224,
        $"the delay #{delay} is dropped, though it reaches the next edge of a clock",
        "if the design relies on it, use registers; if the real clock is slower, give its period with --clock NAME=PERIOD",
        new Place(span));

    public static Diagnostic IncompleteSensitivity(string signal, SourceSpan span) => Diagnostic.Warning(
        225,
        $"this block reads '{signal}' but does not wait for it; unlike a simulator, Emu runs the block when that changes too",
        "write always @*, or wait for an edge",
        new Place(span));

    public static Diagnostic UnconditionalEffect(string call, SourceSpan span) => Diagnostic.Warning(
        226,
        $"the side effects of '{call}' take place even when ?:, && or || would skip it",
        "put it in a statement of its own, under an if",
        new Place(span));

    public static Diagnostic LongDecimal(string number, SourceSpan span) => Diagnostic.Warning(
        227,
        $"the number {number} has no size, and is cut to 32 signed bits; simulators differ in this",
        $"give it a size, as in 64'd{number}",
        new Place(span));

    private static Diagnostic Endless(string problem, string help, SourceSpan span) => Diagnostic.Error(219, problem, help, new Place(span));

    private static Diagnostic YosysFailure(string reason, string help, params IEnumerable<Place> places) =>
        Diagnostic.Error(222, $"Yosys failed: {reason}", help, places);

    private static string Suggest(string? nearest) => nearest is null ? "" : $"did you mean '{nearest}'? If not, ";
}
