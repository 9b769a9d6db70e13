using Emu.Netlists.Diagnostics;
using Emu.Runtime.Verification;

namespace Emu.Runtime;

internal static class RunDiagnostics
{
    public static Diagnostic DesignFailed(DesignMessage failure) =>
        Diagnostic.Error(501, failure.Message.Length > 0 ? failure.Message : "the design failed", null, PlaceOf(failure));

    public static Diagnostic DesignRefused(DesignMessage failure) => Diagnostic.Error(502, failure.Message, null, PlaceOf(failure));

    public static Diagnostic OutputNotWritable(string reason) =>
        Diagnostic.Error(503, $"cannot write the design's output: {reason}", "check the file or device that it goes to");

    public static Diagnostic Stalled(IEnumerable<string> waits) => Diagnostic.Error(
        504,
        $"no partition can advance{string.Concat(waits.Select(wait => $"\n  {wait}"))}",
        "a design cannot cause this: a link has lost a token, or Emu has a fault. Run it uncut, and report the cut");

    public static Diagnostic Differs(Mismatch mismatch) => Diagnostic.Error(
        505,
        $"the run differs from the uncut interpreter at cycle {mismatch.Cycle}, in '{mismatch.Signal}': expected {mismatch.Expected}, got {mismatch.Actual}",
        "this is a fault in Emu or its host, not in the design. Try another --engine or --cut, and report it",
        mismatch.Span.File is null ? [] : [new Place(mismatch.Span)]);

    private static Place PlaceOf(DesignMessage message) => new(message.Span, $"in {message.Instance}, at cycle {message.Cycle}");
}
