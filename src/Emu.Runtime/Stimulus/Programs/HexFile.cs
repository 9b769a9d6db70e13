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
        var text = new MemoryText(
            contents, (line, problem) => new RefusalException(StimulusDiagnostics.MalformedProgram(new SourceSpan(file, line), problem)));
        var rows = ImmutableArray.CreateBuilder<HexRow>();
        ulong index = 0;
        bool hasAddress = false;
        bool onlyBytes = true;
        while (text.NextWord() is { IsEmpty: false } word)
        {
            if (MemoryText.IsAddress(word))
            {
                index = text.AddressOf(word, mostBits: 64);
                hasAddress = true;
                continue;
            }

            var value = new ulong[Bits.WordCount(word.Length * DigitBits)];
            text.Parse(word, DigitBits, value, word.Length * DigitBits);
            onlyBytes &= word.Length == 2;
            rows.Add(new HexRow(index++, Bits.FromWords(value), text.Line));
        }

        return new ProgramImage { Rows = rows.ToImmutable(), IsRelative = !hasAddress, HasOnlyByteValues = onlyBytes };
    }
}
