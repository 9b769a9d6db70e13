namespace Emu.Netlists.State;

/// <summary>Reads the text that <c>$readmemh</c> and <c>$readmemb</c> take: words, <c>@</c> addresses and comments. An x or a z is zero.</summary>
/// <param name="text">The whole file.</param>
/// <param name="refuse">Makes what is thrown for a problem, from its line and its description.</param>
internal sealed class MemoryText(string text, Func<int, string, Exception> refuse)
{
    private const int NoDigit = 16;
    private const int MostShown = 40;

    private int position;

    /// <summary>That of the last word, from 1.</summary>
    public int Line { get; private set; } = 1;

    private ReadOnlySpan<char> Rest => text.AsSpan(position);

    /// <summary>Above 15 if it is no digit.</summary>
    public static int ValueOfDigit(char digit) => digit switch
    {
        >= '0' and <= '9' => digit - '0',
        >= 'a' and <= 'f' => digit - 'a' + 10,
        >= 'A' and <= 'F' => digit - 'A' + 10,
        _ => NoDigit,
    };

    public static bool IsAddress(ReadOnlySpan<char> word) => word is ['@', _, ..];

    /// <summary>A value or an address; empty at the end.</summary>
    public ReadOnlySpan<char> NextWord()
    {
        for (int length; (length = LengthOfBlank()) > 0; position += length)
        {
            Line += Rest[..length].Count('\n');
        }

        int start = position;
        while (position < text.Length && !IsBlank(text[position]) && (position == start || text[position] is not ('/' or '@' or '#')))
        {
            position++;
        }

        return text.AsSpan(start..position);
    }

    public ulong AddressOf(ReadOnlySpan<char> word, int mostBits)
    {
        Span<ulong> address = stackalloc ulong[1];
        return TryParse(word[1..], 4, address, mostBits)
            ? address[0]
            : throw Refusal($"the address '{Shown(word)}' has more than {mostBits} bits");
    }

    /// <summary>Simulators cut a word that is too wide, with a warning at most. That is nearly always an image for another memory.</summary>
    public void Parse(ReadOnlySpan<char> word, int digitBits, Span<ulong> value, int width)
    {
        if (!TryParse(word, digitBits, value, width))
        {
            throw Refusal($"the word '{Shown(word)}' is wider than the memory's {width} bits");
        }
    }

    public Exception Refusal(string problem) => refuse(Line, problem);

    /// <summary>Files that were joined keep their byte-order marks, and DOS tools end a file with Ctrl-Z.</summary>
    private static bool IsBlank(char character) => char.IsWhiteSpace(character) || character is '\uFEFF' or '\u001A';

    private static string Shown(ReadOnlySpan<char> word) => word[..Math.Min(word.Length, MostShown)].ToString();

    /// <summary>Of the space or the comment that comes next, if one does.</summary>
    private int LengthOfBlank() => Rest switch
    {
        ['#', ..] or ['/', '/', ..] => Rest.IndexOf('\n') is >= 0 and int end ? end : Rest.Length,
        ['/', '*', ..] => Rest[2..].IndexOf("*/") is >= 0 and int close ? close + 4 : throw Refusal("this comment is never closed"),
        [var first, ..] when IsBlank(first) => 1,
        _ => 0,
    };

    /// <summary>False if a whole digit lies beyond the width.</summary>
    private bool TryParse(ReadOnlySpan<char> word, int digitBits, Span<ulong> value, int width)
    {
        value.Clear();
        for (int index = word.Length - 1, bit = 0; index >= 0; index--)
        {
            int digit = word[index] is '_' or 'x' or 'X' or 'z' or 'Z' or '?' ? 0 : ValueOfDigit(word[index]);
            if (digit >> digitBits != 0)
            {
                string radix = digitBits == 1 ? "binary" : "hexadecimal";
                throw Refusal(word.ContainsAnyInRange('\0', '\u001F') ? "it is not text" : $"'{Shown(word)}' is not a {radix} number");
            }

            if (digit != 0 && bit >= width)
            {
                return false;
            }

            if (digit != 0)
            {
                value[bit / Bits.WordWidth] |= ((ulong)digit & Bits.WordOnes(width - bit)) << bit;
            }

            bit += word[index] == '_' ? 0 : digitBits;
        }

        return true;
    }
}
