using System.Globalization;
using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>Reads the text that <c>$readmemh</c> takes: values, <c>@</c> addresses and comments. An x or z digit is zero.</summary>
internal sealed class HexFile(string file, string text)
{
    private const int MostShown = 24;

    private int position;
    private int line = 1;

    public ProgramImage Parse()
    {
        var rows = ImmutableArray.CreateBuilder<HexRow>();
        ulong index = 0;
        bool hasAddress = false;
        bool onlyBytes = true;
        while (NextWord() is { Length: > 0 } word)
        {
            if (word[0] == '@')
            {
                var address = ValueOf(word[1..], word);
                index = address <= ulong.MaxValue ? (ulong)address : throw Refusal($"the address '{word}' has more than 64 bits");
                hasAddress = true;
            }
            else
            {
                onlyBytes &= word.Length == 2;
                rows.Add(new HexRow(index++, ValueOf(word.Replace('x', '0').Replace('X', '0').Replace('z', '0').Replace('Z', '0'), word), line));
            }
        }

        return new ProgramImage { Rows = rows.ToImmutable(), IsRelative = !hasAddress, HasOnlyByteValues = onlyBytes };
    }

    private BigInteger ValueOf(string digits, string word)
    {
        if (word.StartsWith("0x", StringComparison.OrdinalIgnoreCase) && word.Length > 2)
        {
            digits = word[2..];
        }

        digits = digits.Replace("_", "", StringComparison.Ordinal);
        if (digits.Length > 0 && digits.All(char.IsAsciiHexDigit))
        {
            return BigInteger.Parse("0" + digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
        }

        throw Refusal(word.Any(char.IsControl) ? "it is not text" : $"'{word[..Math.Min(word.Length, MostShown)]}' is not a hexadecimal number");
    }

    private string NextWord()
    {
        SkipBlanks();
        int start = position;
        while (position < text.Length && !IsBlank(text[position]) && !Sees("//") && !Sees("/*"))
        {
            position++;
        }

        return text[start..position];
    }

    private void SkipBlanks()
    {
        while (position < text.Length)
        {
            int end = position + 1;
            if (Sees("//"))
            {
                end = text.IndexOf('\n', position) is >= 0 and int lineEnd ? lineEnd : text.Length;
            }
            else if (Sees("/*"))
            {
                end = text.IndexOf("*/", position + 2, StringComparison.Ordinal) is >= 0 and int close ? close + 2 : throw Refusal("a comment never ends");
            }
            else if (!IsBlank(text[position]))
            {
                return;
            }

            line += text.AsSpan(position..end).Count('\n');
            position = end;
        }
    }

    /// <summary>Files that were joined keep their byte-order marks, and DOS tools end a file with Ctrl-Z.</summary>
    private static bool IsBlank(char character) => char.IsWhiteSpace(character) || character is '\uFEFF' or '\u001A';

    private bool Sees(string mark) => text.AsSpan(position).StartsWith(mark);

    private RefusalException Refusal(string problem) => new(StimulusDiagnostics.MalformedProgram(new SourceSpan(file, line), problem));
}
