using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Waves;

internal static class WaveDiagnostics
{
    public static Diagnostic UnknownFormat(string file) =>
        Diagnostic.Error(650, $"cannot tell the format of the waves from the name '{file}'", "end it in .vcd or .fst");

    public static Diagnostic NotWritable(string file, string reason) =>
        Diagnostic.Error(651, $"cannot write the waves to '{file}': {reason}", "check the folder, and the space on its disk");

    public static Diagnostic NothingMatches(string scope, string? nearest) => Diagnostic.Error(
        652,
        $"there is no signal to record in '{scope}'",
        nearest is null ? "the design has no named signal" : $"did you mean '{nearest}'?");

    public static Diagnostic EmptyWindow(long from, long? to) => Diagnostic.Error(
        653, $"the window of the waves, from cycle {from} to {to}, holds no cycle", "cycles count from 0, and a window ends before its second number");

    public static Diagnostic WindowNotReached(string file, long from) =>
        Diagnostic.Warning(654, $"the run ended before cycle {from}, so '{file}' holds no values", "start the window earlier");
}
