using System.Text.RegularExpressions;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>A time unit and a precision, each as a power of ten of a second, or null if it is not given.</summary>
internal readonly partial record struct Timescale(int? Unit, int? Precision)
{
    private static readonly string[] Prefixes = ["", "m", "u", "n", "p", "f"];

    /// <summary>The timescale in force after a directive.</summary>
    public static Timescale After(Token directive, Timescale before) =>
        directive.Text == "`resetall" ? default : IsDirective(directive) ? Parse(directive.Text, directive.Span) : before;

    public static bool IsDirective(Token token) => token.Kind == TokenKind.Directive && token.Text.StartsWith("`timescale", StringComparison.Ordinal);

    /// <summary>What <c>timeunit</c> and <c>timeprecision</c> say in some code, before any module that nests in it.</summary>
    public static Timescale DeclaredIn(Code code)
    {
        Timescale declared = default;
        for (int index = 0; index < code.Count && (index == 0 || code[index].Text != "module"); index++)
        {
            if (code[index].Text is "timeunit" or "timeprecision")
            {
                var given = Parse(code[index..code.Find(index, ";")].ToString(), code[index].Span);
                declared = declared.Or(code[index].Text == "timeunit" ? given : new Timescale(null, given.Unit));
            }
        }

        return declared;
    }

    /// <summary>Of the letter before the <c>s</c> of a time.</summary>
    public static int PowerOf(string prefix) => -3 * Array.IndexOf(Prefixes, prefix);

    /// <summary>This, with what it lacks taken from another.</summary>
    public Timescale Or(Timescale other) => new(Unit ?? other.Unit, Precision ?? other.Precision);

    /// <summary>Reads a directive or a declaration, with its keyword. slang sees neither.</summary>
    /// <exception cref="RefusalException">Anything but a unit and a precision follows the keyword.</exception>
    public static Timescale Parse(string text, SourceSpan span)
    {
        if (Amounts().Match(text) is not { Success: true } match)
        {
            const string Problem = "expected a time unit and a precision, each 1, 10 or 100 of s, ms, us, ns, ps or fs, and nothing else";
            throw new RefusalException(SourceDiagnostics.Malformed(Problem, new Place(span)));
        }

        var amounts = match.Groups["zeros"].Captures.Zip(match.Groups["prefix"].Captures);
        int?[] powers = [.. amounts.Select(amount => amount.First.Length + PowerOf(amount.Second.Value))];
        return new Timescale(powers[0], powers.ElementAtOrDefault(1));
    }

    [GeneratedRegex(@"^`?\w+\s+1(?<zeros>0{0,2})\s*(?<prefix>[munpf]?)s\s*(/\s*1(?<zeros>0{0,2})\s*(?<prefix>[munpf]?)s\s*)?;?\z")]
    private static partial Regex Amounts();
}
