using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>A program in the text that <c>$readmemh</c> takes.</summary>
internal static class HexFile
{
    private const int DigitBits = 4;

    public static ProgramImage Parse(string file, string contents)
    {
        bool hasAddress = false;
        bool onlyBytes = true;
        foreach (var (_, digits, isAddressed) in Values(file, contents))
        {
            hasAddress |= isAddressed;
            onlyBytes &= digits == 2;
        }

        return new ProgramImage
        {
            Rows = Values(file, contents).Select(value => value.Row),
            IsRelative = !hasAddress,
            HasOnlyByteValues = onlyBytes,
        };
    }

    private static IEnumerable<(HexRow Row, int Digits, bool IsAddressed)> Values(string file, string contents)
    {
        var text = new MemoryText(
            contents, (line, problem) => new RefusalException(StimulusDiagnostics.MalformedProgram(new SourceSpan(file, line), problem)));
        ulong[] value = [];
        ulong index = 0;
        bool isAddressed = false;
        while (text.NextWord() is { IsEmpty: false } word)
        {
            if (MemoryText.IsAddress(word))
            {
                index = text.AddressOf(word, mostBits: 64);
                isAddressed = true;
                continue;
            }

            Array.Resize(ref value, Bits.WordCount(word.Length * DigitBits));
            Array.Clear(value);
            text.Parse(word, DigitBits, value, word.Length * DigitBits);
            yield return (new HexRow(index, Bits.FromWords(value), text.Line), word.Length, isAddressed);
            index++;
        }
    }
}
