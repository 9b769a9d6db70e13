using System.Globalization;
using System.Numerics;
using Emu.Frontend.Rewrites;
using Emu.Netlists;
using Emu.Netlists.Effects;

namespace Emu.Frontend.Printing;

internal enum ItemSource
{
    Literal,

    /// <summary>The call's next argument.</summary>
    Argument,

    /// <summary>The present time, which is not passed through Yosys.</summary>
    Time,

    /// <summary>The same, not rounded to the module's unit. Only <c>%t</c> shows it.</summary>
    RealTime,

    /// <summary>
    /// <c>%m</c>. The next two arguments are the paths of the module and of the call. Yosys may have worked them
    /// out for another instance of the module, so only their difference counts.
    /// </summary>
    Path,
}

/// <summary>Part of a Verilog format, before the widths of the arguments are known. Where simulators differ, it follows Verilator.</summary>
/// <param name="Source">Where its value comes from.</param>
/// <param name="Letter">One of <c>b c d h o s t</c>.</param>
/// <param name="Modifier">What stands between the percent sign and the letter; or the text of a literal.</param>
internal sealed record FormatItem(ItemSource Source, char Letter, string Modifier)
{
    private const int TimeFieldWidth = 20;

    /// <summary>Whether the argument has no format of its own. It then prints as text if its width shows it to be a string.</summary>
    public bool IsImplied { get; init; }

    /// <summary>Whether the argument names no string, so that it is a vector even if it has the width of one.</summary>
    public bool IsVector { get; init; }

    public static FormatItem Of(string literal) => new(ItemSource.Literal, 's', literal);

    public FormatPiece ToPiece(int argument, int bits, bool signed)
    {
        bool left = Modifier.StartsWith('-');
        string digits = Modifier.TrimStart('-');
        int? given = digits.Length == 0 ? null : int.Parse(digits, CultureInfo.InvariantCulture);
        var spaces = left ? Padding.SpacesAfter : Padding.SpacesBefore;
        var zeros = left ? Padding.SpacesAfter : Padding.ZerosBefore;
        int bytes = (bits + 7) / 8;
        bool isString = bits == Strings.Bits && !IsVector;
        var (conversion, width, padding) = Letter switch
        {
            _ when IsImplied && isString => (Conversion.Text, 0, spaces),
            'h' => (Conversion.Hexadecimal, given ?? ((bits + 3) / 4), zeros),
            'o' => (Conversion.Octal, given ?? ((bits + 2) / 3), zeros),
            'b' => (Conversion.Binary, given ?? bits, zeros),
            'c' => (Conversion.Character, 0, spaces),
            't' => (Conversion.Unsigned, given ?? TimeFieldWidth, spaces),
            's' when given == 0 || isString => (Conversion.Text, given ?? 0, spaces),
            's' => (Conversion.Text, Math.Max(given ?? 0, bytes), spaces),
            _ => (signed ? Conversion.Signed : Conversion.Unsigned, given ?? LongestDecimal(bits, signed), digits.StartsWith('0') ? zeros : spaces),
        };
        return FormatPiece.Of(conversion, argument, width, padding);
    }

    private static int LongestDecimal(int bits, bool signed) =>
        (signed ? -(BigInteger.One << (bits - 1)) : Bits.Ones(bits)).ToString(CultureInfo.InvariantCulture).Length;
}
