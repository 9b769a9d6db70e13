using System.Text.RegularExpressions;

namespace Emu.Frontend.Sources;

/// <summary>A time unit and a precision, each as a power of ten of a second, or null if it is not given.</summary>
internal readonly partial record struct Timescale(int? Unit, int? Precision)
{
    private static readonly string[] Prefixes = ["", "m", "u", "n", "p", "f"];

    /// <summary>The timescale in force after a directive.</summary>
    public static Timescale After(Token directive, Timescale before) =>
        directive.Text == "`resetall" ? default : IsDirective(directive) ? Parse(directive.Text) : before;

    public static bool IsDirective(Token token) => token.Kind == TokenKind.Directive && token.Text.StartsWith("`timescale", StringComparison.Ordinal);

    /// <summary>What <c>timeunit</c> and <c>timeprecision</c> say in some code, before any module that nests in it.</summary>
    public static Timescale DeclaredIn(Code code)
    {
        Timescale declared = default;
        for (int index = 0; index < code.Count && (index == 0 || code[index].Text != "module"); index++)
        {
            if (code[index].Text is "timeunit" or "timeprecision")
            {
                var given = Parse(code[index..code.Find(index, ";")].ToString());
                declared = declared.Or(code[index].Text == "timeunit" ? given : new Timescale(null, given.Unit));
            }
        }

        return declared;
    }

    /// <summary>Of the letter before the <c>s</c> of a time.</summary>
    public static int PowerOf(string prefix) => -3 * Array.IndexOf(Prefixes, prefix);

    /// <summary>This, with what it lacks taken from another.</summary>
    public Timescale Or(Timescale other) => new(Unit ?? other.Unit, Precision ?? other.Precision);

    private static Timescale Parse(string text)
    {
        int?[] powers = [.. Amount().Matches(text).Select(amount => amount.Groups[1].Length + PowerOf(amount.Groups[2].Value))];
        return new Timescale(powers.ElementAtOrDefault(0), powers.ElementAtOrDefault(1));
    }

    [GeneratedRegex(@"1(0{0,2})\s*([munpf]?)s")]
    private static partial Regex Amount();
}
