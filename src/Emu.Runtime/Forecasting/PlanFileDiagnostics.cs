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

    public static Diagnostic NoVersion(string line, SourceSpan span) =>
        Diagnostic.Error(445, $"this is not a plan file: it lacks the line '{line}'", "write one with 'emu plan DESIGN --out FILE'", new Place(span));

    public static Diagnostic UnknownVersion(string version, string known, SourceSpan span) => Diagnostic.Error(
        446, $"the plan file is of version '{version}'", $"this Emu reads version {known}: write it again with 'emu plan --out'", new Place(span));

    public static Diagnostic UnknownKey(string key, IEnumerable<string> keys, SourceSpan span) =>
        Diagnostic.Error(447, $"unknown key '{key}' in the plan file", $"the nearest is '{Spelling.Nearest(key, keys)}'", new Place(span));

    public static Diagnostic NotLines(string key, string value, SourceSpan span) =>
        Diagnostic.Error(448, $"'{key}' takes names with a number each", $"write one indented 'NAME: {value}' to a line, with no dash", new Place(span));
}
