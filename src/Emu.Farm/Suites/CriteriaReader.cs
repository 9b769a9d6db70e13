using System.Text.RegularExpressions;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Farm.Suites;

/// <summary>Checks the settings that decide a verdict. Tests share their compiled patterns.</summary>
internal sealed class CriteriaReader
{
    private readonly Dictionary<string, Regex> patterns = [];

    public Criteria Read(Settings settings)
    {
        var golden = settings.Last(SuiteKeys.Golden);
        if (golden is not null && !golden.Value.Contains(SuiteKeys.SeedMark, StringComparison.Ordinal)
            && !File.Exists(golden.Context.FullPath(golden.AsPath())))
        {
            throw new RefusalException(InputDiagnostics.MissingFile("golden file", golden.AsPath(), golden));
        }

        return new Criteria
        {
            PassesAtLimit = settings.Last(SuiteKeys.AtLimit) is { } atLimit ? atLimit.Value == "pass" : null,
            Required = [.. settings.FileThenFlags(SuiteKeys.PassPattern).Select(ToPattern)],
            Forbidden = [.. settings.FileThenFlags(SuiteKeys.FailPattern).Select(ToPattern)],
            Golden = golden,
            ExpectedFailure = settings.Last(SuiteKeys.ExpectFailure) is not { } expected ? null : expected.Value.ToLowerInvariant() switch
            {
                "false" or "no" or "off" => null,
                "true" or "yes" or "on" => ToPattern(expected with { Value = "" }),
                _ => ToPattern(expected),
            },
        };
    }

    /// <summary>With no backtracking, no output can make a match take long.</summary>
    private Regex ToPattern(Setting pattern)
    {
        try
        {
            return patterns.TryGetValue(pattern.Value, out var known)
                ? known
                : patterns[pattern.Value] = new Regex(pattern.Value, RegexOptions.NonBacktracking);
        }
        catch (Exception cause) when (cause is ArgumentException or NotSupportedException)
        {
            throw pattern.Refuse($"a regular expression with no back-reference or look-around ({cause.Message.TrimEnd('.')})");
        }
    }
}
