using System.Globalization;
using System.Text.RegularExpressions;
using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Drops the delays on non-blocking assignments, nets and gates, which only shift a change within its cycle unless they reach
/// the next edge. All others stay, for the front end to refuse; so do those in initial blocks, where they are stimulus.
/// </summary>
internal static partial class Delays
{
    public static Code Drop(Code unit, UnitContext context)
    {
        bool hasWarned = false;
        return unit.Rewrite((code, index) =>
        {
            if (code[index].Text == "initial" && Grammar.EndOfStatement(code, index + 1) is var block)
            {
                return (code[index..block], block);
            }

            if (code[index].Text != "#" || !AllowsDelay(code[index - 1]))
            {
                return null;
            }

            int end = Grammar.AfterTiming(code, index);
            var delay = code[(index + 1)..end].WithoutParentheses();
            if (!hasWarned && delay.Split(",", ":").Any(amount => SecondsOf(amount, context) >= context.Pace.ShortestPhase))
            {
                context.Reporter.Report(SourceDiagnostics.LongDelay(delay.ToString(), code[index].Span));
                hasWarned = true;
            }

            return (default, end);
        });
    }

    private static bool AllowsDelay(Token before) => before.Text switch
    {
        "<=" or "assign" or "wire" or "tri" or "wand" or "wor" or "tri0" or "tri1" or "signed" or "]" => true,
        "buf" or "not" or "and" or "nand" or "or" or "nor" or "xor" or "xnor" or "bufif0" or "bufif1" or "notif0" or "notif1" => true,
        _ => false,
    };

    /// <summary>Known for a number, and for a parameter whose default is one.</summary>
    private static double? SecondsOf(Code amount, UnitContext context)
    {
        var token = amount is [{ Kind: TokenKind.Word } name] ? context.DefaultOfParameter(name.Text) : amount.Count == 1 ? amount[0] : Token.None;
        if (Amount().Match(token.Text.Replace("_", "", StringComparison.Ordinal)) is not { Success: true } number)
        {
            return null;
        }

        int unit = number.Groups[2].Success ? Timescale.PowerOf(number.Groups[2].Value) : context.Pace.Unit;
        return double.Parse(number.Groups[1].ValueSpan, CultureInfo.InvariantCulture) * Math.Pow(10, unit);
    }

    [GeneratedRegex(@"^([0-9]+(?:\.[0-9]+)?)(?:([munpf]?)s)?$")]
    private static partial Regex Amount();
}

/// <summary>A unit's time unit, as a power of ten of a second, and the seconds for which the fastest clock stays high or low.</summary>
internal readonly record struct Pace(int Unit, double ShortestPhase);
