using System.Text;
using System.Text.RegularExpressions;
using Emu.Farm.Results;
using Emu.Farm.Suites;
using Emu.Netlists.Effects;
using Emu.Runtime;

namespace Emu.Farm.Running;

/// <summary>How a run ended. It is <see cref="RunStatus.Interrupted"/> only by its time limit.</summary>
internal sealed record Ended(RunStatus Status, long Cycles, double Seconds, DesignMessage? Failure);

/// <summary>Gives the verdict on a run and its log.</summary>
internal static partial class Judge
{
    private const int LongestMessage = 1000;

    public static TestResult Decide(Prepared test, Ended run, string log)
    {
        var criteria = test.Trial.Test.Criteria;
        string? golden = criteria.GoldenPath(test.Trial.Seed);
        var result = new TestResult(test.Trial.Test.Name, test.Trial.Seed, Verdict.Passed) { Cycles = run.Cycles, Seconds = run.Seconds, Key = test.Key };
        if (golden is not null && !File.Exists(golden))
        {
            return With(result, Verdict.Refused, new Finding("a golden file is missing", $"cannot find the golden file '{golden}'"));
        }

        var finding = FailureOf(run) ?? Forbidden(criteria, log) ?? Unfinished(test, run) ?? Missing(criteria, log) ?? Difference(golden, log);
        return (finding, criteria.ExpectedFailure) switch
        {
            ({ } refusal, _) when run.Status == RunStatus.Refused => With(result, Verdict.Refused, refusal),
            (null, null) => result,
            (null, _) => With(result, Verdict.Failed, new Finding("an unexpected pass", "it passed, but the suite expects it to fail")),
            ({ } known, { } expected) when expected.IsMatch(known.Message) => With(result, Verdict.ExpectedFailure, known),
            ({ } failure, _) => With(result, Verdict.Failed, failure),
        };
    }

    /// <summary>For a trial that did not run to its end.</summary>
    public static TestResult NotRun(Trial trial, Verdict verdict, string message) =>
        With(new TestResult(trial.Test.Name, trial.Seed, verdict), verdict, new Finding(WithoutNumbers(message.Split('\n')[0]), message));

    private static TestResult With(TestResult result, Verdict verdict, Finding finding) =>
        result with { Verdict = verdict, Cause = Shortened(finding.Cause), Message = Shortened(finding.Message) };

    private static string Shortened(string text) =>
        PlainText.Visible(text.Length > LongestMessage ? text[..LongestMessage] + "..." : text);

    private static string WithoutNumbers(string text) => Number().Replace(text, "#");

    private static Finding? FailureOf(Ended run)
    {
        if (run.Failure is not { } failure)
        {
            return null;
        }

        string text = failure.Message.Length > 0 ? failure.Message : "the design failed";
        return new Finding(
            $"{WithoutNumbers(text)} ({failure.Span})", $"{text} ({failure.Span}, in {failure.Instance}, at cycle {failure.Cycle})");
    }

    /// <summary>A design that cannot end itself, or that is judged by its output, is meant to reach the limit.</summary>
    private static Finding? Unfinished(Prepared test, Ended run)
    {
        var criteria = test.Trial.Test.Criteria;
        bool passesAtLimit = criteria.PassesAtLimit
            ?? (!criteria.Required.IsEmpty || criteria.Golden is not null || !test.Design.Effects.Any(effect => effect.Kind == EffectKind.Finish));
        return run.Status switch
        {
            RunStatus.Limit when !passesAtLimit =>
                new Finding("the cycle limit", $"it did not end within the limit of {run.Cycles} cycles"),
            RunStatus.Interrupted => new Finding(
                "the time limit", $"it did not end within the time limit of {test.Trial.Test.Setup.Timeout?.TotalSeconds} s, by cycle {run.Cycles}"),
            _ => null,
        };
    }

    private static Finding? Forbidden(Criteria criteria, string log) => criteria.Forbidden
        .SelectMany(pattern => File.ReadLines(log).Index()
            .Where(line => pattern.IsMatch(line.Item))
            .Select(line => new Finding(
                $"the output matches '{pattern}'", $"line {line.Index + 1} of the output matches '{pattern}': {line.Item}")))
        .FirstOrDefault();

    private static Finding? Missing(Criteria criteria, string log) => criteria.Required
        .Where(pattern => !File.ReadLines(log).Any(line => pattern.IsMatch(line)))
        .Select(pattern => $"no line of the output matches '{pattern}'")
        .Select(text => new Finding(text, text))
        .FirstOrDefault();

    /// <summary>Byte for byte, but the golden file may have been saved with Windows line ends.</summary>
    private static Finding? Difference(string? golden, string log)
    {
        if (golden is null)
        {
            return null;
        }

        using var expected = File.OpenRead(golden);
        using var actual = File.OpenRead(log);
        int line = 0;
        while (true)
        {
            int got = actual.ReadByte();
            int wanted = expected.ReadByte();
            if (wanted == '\r' && got == '\n')
            {
                wanted = expected.ReadByte();
            }

            if (got != wanted)
            {
                return new Finding(
                    "the output differs from the golden file",
                    $"line {line + 1} of the output is {LineOf(log, line)}, and that of {Path.GetFileName(golden)} is {LineOf(golden, line)}");
            }

            if (got < 0)
            {
                return null;
            }

            line += got == '\n' ? 1 : 0;
        }

        static string LineOf(string file, int line) =>
            File.ReadLines(file, Encoding.UTF8).ElementAtOrDefault(line) is { } text ? $"'{text}'" : "missing";
    }

    [GeneratedRegex(@"\b(0x[0-9a-f]+|[a-f]*[0-9][0-9a-f]*)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Number();

    private sealed record Finding(string Cause, string Message);
}
