using System.Globalization;
using System.Numerics;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Sources;

/// <summary>Decimal numbers without a size that 32 signed bits cannot hold. slang cuts them to those, and simulators differ.</summary>
internal static class LongDecimals
{
    public static void Warn(Code source, IReporter reporter)
    {
        for (int index = 0; index < source.Count; index++)
        {
            if (ValueAt(source, index) is not null && source[index - 1].Text != "#")
            {
                reporter.Report(SourceDiagnostics.LongDecimal(source[index].Text, source[index].Span));
            }
        }
    }

    /// <summary>Gives each a size that holds it, of at least 64 bits.</summary>
    public static Code Widen(Code expression) => expression.Rewrite((code, index) => ValueAt(code, index) is { } value
        ? (Code.At(code[index].Span, $"{Math.Max(64, value.GetBitLength() + 1)}'sd{code[index].Text}"), index + 1)
        : null);

    private static BigInteger? ValueAt(Code code, int index)
    {
        // After a base, as in 64'd 5, come the digits of a number that has a size.
        if (code[index] is not { Kind: TokenKind.Number, Text.Length: >= 10 } number || code[index - 1].Kind == TokenKind.Number)
        {
            return null;
        }

        string digits = number.Text.Replace("_", "", StringComparison.Ordinal);
        long most = code[index - 1].Text == "-" ? -(long)int.MinValue : int.MaxValue;
        return BigInteger.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value > most ? value : null;
    }
}
