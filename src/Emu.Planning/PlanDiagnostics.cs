using Emu.Netlists.Diagnostics;

namespace Emu.Planning;

internal static class PlanDiagnostics
{
    public static Diagnostic UnknownInstance(string path, string top, string? nearest) => Diagnostic.Error(
        401,
        $"cannot cut at '{path}': '{top}' has no such instance",
        nearest is null ? $"'{top}' has no instances, so run it without --cut" : $"did you mean '{nearest}'? A path starts below the top");

    public static Diagnostic CutTwice(string path) =>
        Diagnostic.Error(402, $"the cut names '{path}' more than once", "name each instance once");
}
