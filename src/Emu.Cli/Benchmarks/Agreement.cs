using System.Text;
using System.Text.RegularExpressions;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Benchmarks;

/// <summary>Checks that two simulators did the same work, since their times mean nothing otherwise.</summary>
internal static partial class Agreement
{
    /// <summary>Null when the laps are the same. A notice when only the order of lines differs, and otherwise an error.</summary>
    public static Diagnostic? Check(Lap expected, Lap actual, string name)
    {
        var difference = LinesOf(expected).Zip(LinesOf(actual)).Index().FirstOrDefault(pair => pair.Item.First != pair.Item.Second);
        bool sameText = difference.Item is (null, null);
        if (!sameText && !LinesOf(expected).Order(StringComparer.Ordinal).SequenceEqual(LinesOf(actual).Order(StringComparer.Ordinal)))
        {
            var (ours, theirs) = difference.Item;
            return BenchDiagnostics.Disagreement(name, $"line {difference.Index + 1} of the output", Quote(ours), Quote(theirs));
        }

        // A design that finishes in an initial block has begun a cycle in Emu, and none in Verilator.
        if (Math.Max(expected.Cycles, 1) != Math.Max(actual.Cycles, 1))
        {
            return BenchDiagnostics.Disagreement(name, "the number of cycles", $"{expected.Cycles}", $"{actual.Cycles}");
        }

        return sameText ? null : BenchDiagnostics.OtherOrder(name, difference.Index + 1);
    }

    /// <summary>The design's own lines, and then a null.</summary>
    private static IEnumerable<string?> LinesOf(Lap lap) =>
        File.ReadLines(lap.OutputFile, Encoding.Latin1).Where(line => !Severity().IsMatch(line)).Append(null);

    private static string Quote(string? line) => line is null ? "(the end)" : $"'{Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(line))}'";

    /// <summary>Verilator prints <c>$info</c> and <c>$warning</c> to standard output, and Emu to standard error.</summary>
    [GeneratedRegex(@"^\[\d+\] (-Info|%Warning): ")]
    private static partial Regex Severity();
}
