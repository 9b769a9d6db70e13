using System.Numerics;
using System.Text.RegularExpressions;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Frontend.Startup;

/// <summary>Answers <c>$test$plusargs</c> and <c>$value$plusargs</c>. The first plusarg that starts with the text counts.</summary>
internal sealed partial class Plusargs(ImmutableArray<string> given)
{
    private readonly string[] plusargs = [.. given.Select(SourceText.FromUnicode)];

    public bool Has(string prefix) => Find(prefix) is not null;

    /// <exception cref="RefusalException">The format is unsupported, or the value does not fit it.</exception>
    public BigInteger? ValueOf(string format, SourceSpan span)
    {
        if (Format().Match(format) is not { Success: true, Groups: [_, var prefix, var letter] })
        {
            throw new RefusalException(SourceDiagnostics.Unsupported($"the plusarg format \"{format}\"", "end it with %d, %h, %o, %b or %s", span));
        }

        if (Find(prefix.Value) is not { } plusarg)
        {
            return null;
        }

        string text = plusarg[prefix.Length..];
        return letter.Value.ToLowerInvariant() switch
        {
            "s" => Strings.ValueOf(text),
            "d" => text.StartsWith('-') ? -Number(text[1..], 10) : Number(text.TrimStart('+'), 10),
            "o" => Number(text, 8),
            "b" => Number(text, 2),
            _ => Number(text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? text[2..] : text, 16),
        } ?? throw new RefusalException(SourceDiagnostics.BadPlusarg(SourceText.ToUnicode(plusarg), format, span));
    }

    private static BigInteger? Number(string digits, int radix) => digits.Where(digit => digit != '_')
        .Select(MemoryText.ValueOfDigit)
        .Aggregate((BigInteger?)0, (value, digit) => digit < radix ? (value * radix) + digit : null);

    [GeneratedRegex("^([^%]*)%[0-9]*([dhxobs])$", RegexOptions.IgnoreCase)]
    private static partial Regex Format();

    private string? Find(string prefix) => Array.Find(plusargs, plusarg => plusarg.StartsWith(prefix, StringComparison.Ordinal));
}
