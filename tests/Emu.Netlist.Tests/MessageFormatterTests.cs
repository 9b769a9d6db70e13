using System.Buffers;
using System.Text;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;

namespace Emu.Netlists.Tests;

public sealed class MessageFormatterTests
{
    [Theory]
    [InlineData("Unsigned", 12, 455, 6, "ZerosBefore", "000455")]
    [InlineData("Signed", 12, 0xD5E, 7, "SpacesBefore", "   -674")]
    [InlineData("Signed", 12, 0xD5E, 6, "ZerosBefore", "-00674")]
    [InlineData("Signed", 100, -2, 0, "SpacesBefore", "-2")]
    [InlineData("Hexadecimal", 70, -1, 0, "SpacesBefore", "3fffffffffffffffff")]
    [InlineData("Octal", 66, -1, 0, "SpacesBefore", "7777777777777777777777")]
    [InlineData("Binary", 8, 0, 3, "SpacesAfter", "0  ")]
    [InlineData("Text", 32, 0x6869, 0, "SpacesBefore", "hi")]
    [InlineData("Character", 16, 0x6869, 0, "SpacesBefore", "i")]
    public void A_value_is_converted_and_padded(string conversion, int width, long value, int field, string padding, string expected)
    {
        var builder = new NetlistBuilder();
        var piece = FormatPiece.Of(Enum.Parse<Conversion>(conversion), 0, field, Enum.Parse<Padding>(padding));
        builder.AddEffect(
            EffectKind.Print, builder.Logic.Bit(true), [builder.AddInput("value", width)], FormatPiece.Of("["), piece, FormatPiece.Of("]"));
        var netlist = builder.Build();
        var words = new ulong[Bits.WordCount(width)];
        Bits.ToWords(Bits.Truncate(value, width), words);
        var output = new ArrayBufferWriter<byte>();

        new MessageFormatter(netlist, netlist.Effects[0]).Write(words, output);

        Assert.Equal($"[{expected}]", Encoding.Latin1.GetString(output.WrittenSpan));
    }
}
