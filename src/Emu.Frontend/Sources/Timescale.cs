using System.Text.RegularExpressions;

namespace Emu.Frontend.Sources;

/// <summary>A time unit and a precision, each as a power of ten of a second.</summary>
internal readonly partial record struct Timescale(int Unit, int Precision)
{
    private static readonly string[] Prefixes = ["", "m", "u", "n", "p", "f"];

    /// <summary>The timescale in force after a directive.</summary>
    public static Timescale? After(Token directive, Timescale? before) =>
        directive.Text == "`resetall" ? null : IsDirective(directive) ? Parse(directive.Text) : before;

    public static bool IsDirective(Token token) => token.Kind == TokenKind.Directive && token.Text.StartsWith("`timescale", StringComparison.Ordinal);

    public static Timescale? DeclaredIn(Code unit)
    {
        int start = DesignUnit.EndOfHeader(unit);
        int end = start;
        while (unit[end].Text is "timeunit" or "timeprecision")
        {
            end = unit.Find(end, ";") + 1;
        }

        return unit[start..end].Has("timeunit") ? Parse(unit[start..end].ToString()) : null;
    }

    /// <summary>Of the letter before the <c>s</c> of a time.</summary>
    public static int PowerOf(string prefix) => -3 * Array.IndexOf(Prefixes, prefix);

    private static Timescale? Parse(string text)
    {
        int[] powers = [.. Amount().Matches(text).Select(amount => amount.Groups[1].Length + PowerOf(amount.Groups[2].Value))];
        return powers.Length == 0 ? null : new Timescale(powers.Max(), powers.Min());
    }

    [GeneratedRegex(@"1(0{0,2})\s*([munpf]?)s")]
    private static partial Regex Amount();
}
