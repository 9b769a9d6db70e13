using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Checkers;

/// <summary>Mistakes in the declaration of a checker, and its counts: EMU1400 to EMU1499. What a checker finds is a failure of the design.</summary>
internal static class CheckerDiagnostics
{
    public static Diagnostic NoSignal(string path, IEnumerable<string> known, SourceSpan span)
    {
        string help = path.Contains("rvfi_", StringComparison.Ordinal) && !known.Any(signal => signal.Contains("rvfi_", StringComparison.Ordinal))
            ? "the design has no RVFI signals; most cores have them with -DRISCV_FORMAL"
            : $"the nearest is '{Spelling.Nearest(path, known)}'";
        return Diagnostic.Error(1400, $"a checker needs the signal '{path}', which the design lacks", help, At(span));
    }

    public static Diagnostic WrongWidth(string path, int width, int wanted, SourceSpan span) => Diagnostic.Error(
        1401,
        $"a checker needs '{path}' to have a width of {wanted}, not {width}",
        path.Contains("rvfi_", StringComparison.Ordinal) ? "the model is of RV32, with one retirement in a cycle" : "name a signal of one bit",
        At(span));

    public static Diagnostic ClockNotSeen(string path, SourceSpan span) => Diagnostic.Error(
        1402,
        $"a checker cannot follow the clock '{path}', which has the same level at the start of every cycle",
        "leave out clock= for the design's own clock; an interface on a gated clock cannot be checked",
        At(span));

    public static Diagnostic Counts(string name, long transfers, long stalls) =>
        Diagnostic.Notice(1403, $"handshake {name}: {transfers:N0} transfers, {stalls:N0} stalled cycles", null);

    private static Place[] At(SourceSpan span) => span.File is null ? [] : [new Place(span)];
}
