using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Forecasting;

internal static class PlanFileDiagnostics
{
    public static Diagnostic UnknownPartition(string name, SourceSpan span, IReadOnlyList<string> partitions) => Diagnostic.Error(
        440,
        $"the plan has no partition '{name}'",
        (Spelling.Nearest(name, partitions) is { } nearest ? $"did you mean '{nearest}'? " : "")
        + "After a change to the cut, remove the lines that name it, or write the file again with 'emu plan --out'",
        new Place(span));

    public static Diagnostic UnknownChannel(string name, SourceSpan span) => Diagnostic.Warning(
        441,
        $"the plan has no channel '{name}', so its depth is not used",
        "'emu plan' lists the channels",
        new Place(span));

    public static Diagnostic NotAChannel(string name, SourceSpan span) => Diagnostic.Error(
        442,
        $"'{name}' is not the name of a channel",
        "write 'SOURCE -> DESTINATION: DEPTH', and 'SOURCE -> DESTINATION (2): DEPTH' for the second between them",
        new Place(span));

    public static Diagnostic NamedTwice(string name, SourceSpan span) =>
        Diagnostic.Error(443, $"the plan file names '{name}' twice", "keep one of the lines", new Place(span));

    public static Diagnostic BadNumber(string name, string value, string expected, SourceSpan span) =>
        Diagnostic.Error(444, $"'{name}' needs {expected}, not '{value}'", "correct the number, or remove the line to let Emu choose", new Place(span));
}
