namespace Emu.Frontend.Inputs;

/// <summary>The options that say what the design is. Those that Verilator has are spelled as there.</summary>
internal static class DesignFlags
{
    public static Option Source { get; } =
        new("FILE", "sources", "", ValueShape.List, "Verilog or SystemVerilog source, or one Yosys JSON netlist");

    public static Option Top { get; } =
        new("--top", "top", "MODULE", ValueShape.Text, "The top module") { Aliases = ["--top-module", "-top", "-top-module"] };

    public static Option List { get; } =
        new("-f", null, "LIST", ValueShape.List, "File list whose paths start from the working directory");

    public static Option RelativeList { get; } =
        new("-F", "file_lists", "LIST", ValueShape.List, "File list whose paths start from its own folder");

    public static Option Include { get; } =
        new("-I", "include_dirs", "DIR", ValueShape.List, "Folder to search for included files; also +incdir+A+B") { Joins = true };

    public static Option Define { get; } =
        new("-D", "defines", "NAME[=VALUE]", ValueShape.Pairs, "Define a macro; also +define+A=1+B") { Joins = true };

    public static Option Parameter { get; } =
        new("-G", "parameters", "NAME=VALUE", ValueShape.Pairs, "Set a parameter of the top module, in Verilog syntax") { Joins = true };

    public static Option LibraryDirectory { get; } =
        new("-y", "library_dirs", "DIR", ValueShape.List, "Folder to search for a missing module, by its name");

    public static Option LibraryFile { get; } =
        new("-v", "library_files", "FILE", ValueShape.List, "File whose modules are used only where needed");

    public static Option LibraryExtension { get; } =
        new("+libext+", "library_extensions", "EXT", ValueShape.List, "File name ending to try in library folders") { Joins = true };

    public static Option Plusarg { get; } =
        new("+", "plusargs", "NAME[=VALUE]", ValueShape.Pairs, "Argument for $value$plusargs and $test$plusargs") { Joins = true };

    public static Option Clock { get; } =
        new("--clock", "clock", "NAME[=PERIOD]", ValueShape.Pairs, "A clock input; inferred when there is only one");

    public static Option Reset { get; } =
        new("--reset", "reset", "NAME=LEVEL:CYCLES", ValueShape.Pairs, "Hold an input at LEVEL through that many rising edges");

    public static Option Init { get; } =
        new("--init", "init", "zero|ones|random:SEED", ValueShape.Text, "First value of uninitialised state (default: zero)");

    public static Option Seed { get; } =
        new("--seed", "seed", "N", ValueShape.Number, "Seed of $random and $urandom (default: 0)");

    /// <summary>It has no key, so that a design file from someone else cannot name a program to run.</summary>
    public static Option Yosys { get; } =
        new("--yosys", null, "PROGRAM", ValueShape.Text, "Use this Yosys, with slang, instead of the embedded one");

    public static ImmutableArray<Option> All { get; } =
    [
        Source, Top, List, RelativeList, Include, Define, Parameter, LibraryDirectory, LibraryFile, LibraryExtension,
        Plusarg, Clock, Reset, Init, Seed, Yosys,
    ];
}
