using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Text;

namespace Emu.Netlists.Effects;

/// <summary>Writes the text of one effect from the argument words of its events. Only decimals over 64 bits allocate.</summary>
internal sealed class MessageFormatter
{
    private readonly ImmutableArray<FormatPiece> pieces;
    private readonly (int Offset, int Width)[] arguments;
    private readonly byte[] scratch;

    public MessageFormatter(Netlist netlist, Effect effect)
    {
        pieces = effect.Format;
        arguments = new (int, int)[effect.Arguments.Length];
        int offset = 0;
        int widest = Bits.WordWidth;
        for (int argument = 0; argument < arguments.Length; argument++)
        {
            int width = netlist[effect.Arguments[argument]].Width;
            arguments[argument] = (offset, width);
            offset += Bits.WordCount(width);
            widest = Math.Max(widest, width);
        }

        scratch = new byte[widest];
    }

    public void Write(ReadOnlySpan<ulong> words, IBufferWriter<byte> output)
    {
        foreach (var piece in pieces)
        {
            if (piece.Conversion == Conversion.Literal)
            {
                Encoding.Latin1.GetBytes(piece.Literal, output);
                continue;
            }

            var (offset, width) = arguments[piece.Argument];
            int length = Convert(piece.Conversion, words.Slice(offset, Bits.WordCount(width)), width);
            Pad(scratch.AsSpan(0, length), piece, output);
        }
    }

    private static void Pad(ReadOnlySpan<byte> text, FormatPiece piece, IBufferWriter<byte> output)
    {
        int length = Math.Max(text.Length, piece.FieldWidth);
        var field = output.GetSpan(length)[..length];
        field.Fill((byte)(piece.Padding == Padding.ZerosBefore ? '0' : ' '));
        if (piece is { Padding: Padding.ZerosBefore, Conversion: Conversion.Signed } && text[0] == '-')
        {
            field[0] = text[0];
            text = text[1..];
        }

        text.CopyTo(piece.Padding == Padding.SpacesAfter ? field : field[^text.Length..]);
        output.Advance(length);
    }

    private static int Digit(ReadOnlySpan<ulong> value, int position, int bitsPerDigit)
    {
        int digit = 0;
        for (int bit = position * bitsPerDigit, place = 0; place < bitsPerDigit && bit / 64 < value.Length; bit++, place++)
        {
            digit |= (int)((value[bit / 64] >> (bit % 64)) & 1) << place;
        }

        return digit;
    }

    private int Convert(Conversion conversion, ReadOnlySpan<ulong> value, int width) => conversion switch
    {
        Conversion.Hexadecimal => Digits(value, width, 4),
        Conversion.Octal => Digits(value, width, 3),
        Conversion.Binary => Digits(value, width, 1),
        Conversion.Character => Character(value),
        Conversion.Text => Text(value, width),
        _ => Decimal(value, width, conversion == Conversion.Signed),
    };

    private int Character(ReadOnlySpan<ulong> value)
    {
        scratch[0] = (byte)value[0];
        return 1;
    }

    private int Text(ReadOnlySpan<ulong> value, int width)
    {
        int length = 0;
        for (int position = (width - 1) / 8; position >= 0; position--)
        {
            int character = Digit(value, position, 8);
            if (character != 0)
            {
                scratch[length++] = (byte)character;
            }
        }

        return length;
    }

    private int Digits(ReadOnlySpan<ulong> value, int width, int bitsPerDigit)
    {
        int length = 0;
        for (int position = (width - 1) / bitsPerDigit; position >= 0; position--)
        {
            int digit = Digit(value, position, bitsPerDigit);
            if (digit != 0 || length > 0 || position == 0)
            {
                scratch[length++] = "0123456789abcdef"u8[digit];
            }
        }

        return length;
    }

    private int Decimal(ReadOnlySpan<ulong> value, int width, bool signed)
    {
        int length;
        if (width > Bits.WordWidth)
        {
            var number = signed ? Bits.AsSigned(Bits.FromWords(value), width) : Bits.FromWords(value);
            length = Encoding.ASCII.GetBytes(number.ToString(CultureInfo.InvariantCulture), scratch);
        }
        else if (signed)
        {
            Utf8Formatter.TryFormat((long)(value[0] << (64 - width)) >> (64 - width), scratch, out length);
        }
        else
        {
            Utf8Formatter.TryFormat(value[0], scratch, out length);
        }

        return length;
    }
}
