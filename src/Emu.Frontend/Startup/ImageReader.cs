using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>Reads the words of a <c>$readmemh</c> or <c>$readmemb</c> image. An x or a z reads as zero.</summary>
internal sealed class ImageReader
{
    private const int NoDigit = 16;

    private readonly ImageFile file;
    private readonly SourceSpan call;
    private readonly int bitsPerDigit;
    private readonly long first;
    private readonly long last;
    private readonly long lowest;
    private readonly long stride;
    private long next;
    private long column;
    private int position;

    /// <param name="file">The image.</param>
    /// <param name="instruction">The call.</param>
    /// <param name="bounds">The memory's lowest and highest index, then the first and the last address if the call gives them.</param>
    /// <param name="stride">The words at each address, of which an array of several dimensions has many.</param>
    public ImageReader(ImageFile file, Instruction instruction, long[] bounds, long stride)
    {
        this.stride = stride;
        lowest = bounds[0];
        this.file = file;
        call = instruction.Span;
        bitsPerDigit = instruction.Operation == Operation.ReadHexadecimal ? 4 : 1;
        next = first = bounds.Length > 2 ? bounds[2] : bounds[0];
        last = bounds.Length > 3 ? bounds[3] : bounds[1];
        if (Math.Min(first, last) < bounds[0] || Math.Max(first, last) > bounds[1])
        {
            throw Bad($"the addresses {first} to {last} are not all in the memory, which has {bounds[0]} to {bounds[1]}");
        }
    }

    private ReadOnlySpan<char> Rest => file.Text.AsSpan(position);

    public static int ValueOfDigit(char digit) => digit switch
    {
        >= '0' and <= '9' => digit - '0',
        >= 'a' and <= 'f' => digit - 'a' + 10,
        >= 'A' and <= 'F' => digit - 'A' + 10,
        _ => NoDigit,
    };

    /// <summary>Reads a word, and its distance from the memory's lowest.</summary>
    /// <exception cref="RefusalException">The image is malformed, or does not fit.</exception>
    public bool TryRead(out long address, Span<ulong> word, int width)
    {
        Span<ulong> jump = stackalloc ulong[1];
        while (NextWord() is { IsEmpty: false } text)
        {
            if (text is ['@', _, ..])
            {
                Parse(text[1..], 4, jump, 62);
                next = (long)jump[0];
                column = 0;
                continue;
            }

            Parse(text, bitsPerDigit, word, width);
            if (next < Math.Min(first, last) || next > Math.Max(first, last))
            {
                throw Bad($"the word '{text}' would go to address {next}, outside {first} to {last}");
            }

            address = ((next - lowest) * stride) + column;
            column = (column + 1) % stride;
            next += column > 0 ? 0 : first <= last ? 1 : -1;
            return true;
        }

        address = 0;
        return false;
    }

    private RefusalException Bad(string problem) =>
        new(SourceDiagnostics.BadImage(SourceText.ToUnicode(problem), new SourceSpan(file.Path, file.Text.AsSpan(0, position).Count('\n') + 1), call));

    private ReadOnlySpan<char> NextWord()
    {
        while (Rest is [<= ' ' or '#', ..] or ['/', '/' or '*', ..])
        {
            string end = Rest is ['/', '*', ..] ? "*/" : "\n";
            int length = Rest[0] <= ' ' ? 1 : Rest[1..].IndexOf(end) is >= 0 and int found ? found + 1 + end.Length : 0;
            position += length > 0 ? length : end == "\n" ? Rest.Length : throw Bad("this comment is never closed");
        }

        int start = position;
        while (position < file.Text.Length && file.Text[position] > ' ' && (position == start || file.Text[position] is not ('/' or '@' or '#')))
        {
            position++;
        }

        return file.Text.AsSpan(start..position);
    }

    /// <summary>Simulators cut a word that is too wide, with a warning at most. That is nearly always an image for another memory.</summary>
    private void Parse(ReadOnlySpan<char> text, int digitBits, Span<ulong> word, int width)
    {
        word.Clear();
        for (int index = text.Length - 1, bit = 0; index >= 0; index--)
        {
            int digit = text[index] is '_' or 'x' or 'X' or 'z' or 'Z' or '?' ? 0 : ValueOfDigit(text[index]);
            if (digit >> digitBits != 0)
            {
                throw Bad($"'{text[..Math.Min(text.Length, 40)]}' is not a {(digitBits == 1 ? "binary" : "hexadecimal")} number");
            }

            if (digit != 0 && bit >= width)
            {
                throw Bad($"the word '{text[..Math.Min(text.Length, 40)]}' is wider than the memory's {width} bits");
            }

            if (digit != 0)
            {
                word[bit / Bits.WordWidth] |= ((ulong)digit & Bits.WordOnes(width - bit)) << bit;
            }

            bit += text[index] == '_' ? 0 : digitBits;
        }
    }
}
