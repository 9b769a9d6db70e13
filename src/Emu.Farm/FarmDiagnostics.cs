using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Farm;

/// <summary>Suites and their runs: EMU1300 to EMU1399.</summary>
internal static class FarmDiagnostics
{
    public static Diagnostic NotOneSuite(int count) =>
        Error(
            1300, count == 0 ? "no suite was given" : $"{count} suites were given", "write: emu regress SUITE.yaml --out DIR", default);

    public static Diagnostic UnknownKey(string key, string owner, SourceSpan span, IEnumerable<string> keys) =>
        Error(1301, $"unknown key '{key}' in {owner}", $"the nearest is '{Spelling.Nearest(key, keys)}'", span);

    public static Diagnostic MissingKey(string key, string owner, string example, SourceSpan span) =>
        Error(1302, $"{owner} has no '{key}'", $"add it, as in: {example}", span);

    public static Diagnostic WrongShape(string key, string expected, SourceSpan span) =>
        Error(1303, $"'{key}' has the wrong form", $"give it {expected}", span);

    public static Diagnostic UnknownVersion(string version, string known, SourceSpan span) =>
        Error(1304, $"the suite's 'version' is {version}", $"this Emu reads version {known}", span);

    public static Diagnostic SameName(string name, SourceSpan first, SourceSpan second) =>
        Diagnostic.Error(
            1305,
            $"two tests have the name '{InputDiagnostics.Visible(name)}'",
            "give each a 'name' of its own; the programs of a test, and the values of a matrix, must differ too",
            new[] { first, second }.Distinct().Select(span => new Place(span)));

    public static Diagnostic NoPrograms(Setting pattern) =>
        Error(1306, $"'{pattern.Name}' finds no file for '{pattern.Value}'", "paths start from the suite's folder; build the programs first", pattern.Span);

    public static Diagnostic CannotSearch(Setting pattern, string reason) =>
        Error(1319, $"'{pattern.Name}' cannot search for '{pattern.Value}': {reason}", "give a pattern that reaches fewer folders", pattern.Span);

    public static Diagnostic TooMany(long most, string things, SourceSpan span) =>
        Error(1307, $"the suite has more than {most:N0} {things}", "narrow 'seeds', 'programs' or 'matrix'", span);

    public static Diagnostic NothingSelected() =>
        Error(1308, "no test is selected", "--list, with no filter, shows the names and the tags", default);

    public static Diagnostic FolderUnusable(string folder, string reason) =>
        Error(1309, $"cannot keep results in '{folder}': {reason}", "give --out another folder", default);

    public static Diagnostic StoreFailed(string file, string reason) =>
        Error(1310, $"cannot use '{file}': {reason}", "check the disk; the same command then carries on", default);

    public static Diagnostic GivingUp(int tests, string reason) =>
        Error(1311, $"{tests} tests in a row could not be run: {reason}", "mend that; the same command then carries on", default);

    public static Diagnostic BootEnded(long wanted, long cycles, SourceSpan span) =>
        Error(1312, $"'start' is cycle {wanted}, but the design ends after {cycles} cycles", "start at an earlier cycle", span);

    public static Diagnostic NoWaves(string test, string reason) =>
        Diagnostic.Warning(1313, InputDiagnostics.Visible($"no waves of '{test}' were made: {reason}"), null);

    public static Diagnostic JobCancelled(long job) =>
        Error(1314, $"job {job} was cancelled on the cluster", "let the jobs of a suite end", default);

    public static Diagnostic NoBoards(Setting offload) =>
        Error(1315, $"a suite cannot use '{offload.Name}'", "tests run in software; name the instance in 'cut' instead", offload.Span);

    public static Diagnostic TimeLost() =>
        Error(1316, "the time limit ran out for a job that had to resume on other nodes", "mend the cluster, or raise 'timeout'", default);

    public static Diagnostic LimitNotPastStart(long limit, long start, SourceSpan span) =>
        Error(1317, $"the limit of {limit} cycles is not past the start, at cycle {start}", "'cycles' counts from 0, not from 'start'", span);

    public static Diagnostic StoreInUse(string file) =>
        Error(1318, $"cannot use '{file}': another program has it open", "close it there; the same command then carries on", default);

    private static Diagnostic Error(int code, string message, string help, SourceSpan span) =>
        Diagnostic.Error(code, InputDiagnostics.Visible(message), help, span.File is null ? [] : [new Place(span)]);
}
