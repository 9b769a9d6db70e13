using Emu.Netlists.Diagnostics;

namespace Emu.Runtime;

internal static class RunDiagnostics
{
    public static Diagnostic DesignFailed(DesignMessage failure) =>
        Diagnostic.Error(501, failure.Message.Length > 0 ? failure.Message : "the design failed", null, PlaceOf(failure));

    public static Diagnostic DesignRefused(DesignMessage failure) => Diagnostic.Error(502, failure.Message, null, PlaceOf(failure));

    public static Diagnostic OutputNotWritable(string reason) =>
        Diagnostic.Error(503, $"cannot write the design's output: {reason}", "check the file or device that it goes to");

    private static Place PlaceOf(DesignMessage message) => new(message.Span, $"in {message.Instance}, at cycle {message.Cycle}");
}
