namespace Emu.Netlists.Effects;

internal enum Conversion : byte
{
    Literal,
    Unsigned,
    Signed,
    Hexadecimal,
    Octal,
    Binary,
    Character,

    /// <summary>The bytes of the value, most significant first, without its zero bytes.</summary>
    Text,
}

internal enum Padding : byte
{
    SpacesBefore,
    ZerosBefore,
    SpacesAfter,
}

/// <summary>Part of a message. Numbers are written in their fewest digits, then padded.</summary>
/// <param name="Conversion">How the argument is written.</param>
/// <param name="Literal">The text of a literal, one byte to a character.</param>
/// <param name="Argument">An index into <see cref="Effect.Arguments"/>.</param>
/// <param name="FieldWidth">The least number of characters.</param>
/// <param name="Padding">How the field is filled.</param>
internal sealed record FormatPiece(Conversion Conversion, string Literal, int Argument, int FieldWidth, Padding Padding)
{
    public static FormatPiece Of(string literal) => new(Conversion.Literal, literal, 0, 0, Padding.SpacesBefore);

    public static FormatPiece Of(Conversion conversion, int argument, int fieldWidth = 0, Padding padding = Padding.SpacesBefore) =>
        new(conversion, "", argument, fieldWidth, padding);
}
