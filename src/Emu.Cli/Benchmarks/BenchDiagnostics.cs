using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Benchmarks;

/// <summary>What <c>emu bench</c> has to say: EMU0180 to EMU0199.</summary>
internal static class BenchDiagnostics
{
    public static Diagnostic CannotStart(string program, string reason) =>
        Diagnostic.Error(180, $"cannot use '{program}': {reason}", "emu bench needs Verilator 5, make and a C++ compiler on PATH");

    public static Diagnostic VerilatorFailed(string action, IEnumerable<string> lines) =>
        Diagnostic.Error(181, $"Verilator could not {action} the design:\n  {string.Join("\n  ", lines)}", "emu run needs no Verilator");

    public static Diagnostic Disagreement(string name, string what, string expected, string actual) =>
        Diagnostic.Error(
            182,
            $"the runs differ in {what}, so no times are given\n  Emu: {expected}\n  {name}: {actual}",
            "each simulator has its own $random, and settles a race in its own way");

    public static Diagnostic OtherOrder(string name, int line) =>
        Diagnostic.Notice(183, $"{name} prints the same lines in another order, from line {line} on", null);

    public static Diagnostic NotComparable(string what) =>
        Diagnostic.Error(184, $"Verilator cannot be given {what}, so there is nothing to compare with", "leave it out");

    public static Diagnostic NothingPrinted() =>
        Diagnostic.Warning(
            185,
            "the design prints nothing, so only the cycle counts are compared",
            "print a checksum: both tools drop logic that nothing shows");

    public static Diagnostic ShortRun() =>
        Diagnostic.Notice(186, "a run takes under a tenth of a second, so the rates are rough", "give the design more to do");
}
