using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Frontend.Startup;

/// <summary>Takes the words of a <c>$readmemh</c> or <c>$readmemb</c> image to the addresses that the call gives them.</summary>
internal sealed class ImageReader
{
    private readonly MemoryText image;
    private readonly int bitsPerDigit;
    private readonly long first;
    private readonly long last;
    private readonly long lowest;
    private readonly long stride;
    private long next;
    private long column;

    /// <param name="file">The image.</param>
    /// <param name="instruction">The call.</param>
    /// <param name="bounds">The memory's lowest and highest index, then the first and the last address if the call gives them.</param>
    /// <param name="stride">The words at each address, of which an array of several dimensions has many.</param>
    public ImageReader(ImageFile file, Instruction instruction, long[] bounds, long stride)
    {
        this.stride = stride;
        lowest = bounds[0];
        image = new MemoryText(file.Text, (line, problem) =>
            new RefusalException(SourceDiagnostics.BadImage(SourceText.ToUnicode(problem), new SourceSpan(file.Path, line), instruction.Span)));
        bitsPerDigit = instruction.Operation == Operation.ReadHexadecimal ? 4 : 1;
        next = first = bounds.Length > 2 ? bounds[2] : bounds[0];
        last = bounds.Length > 3 ? bounds[3] : bounds[1];
        if (Math.Min(first, last) < bounds[0] || Math.Max(first, last) > bounds[1])
        {
            throw image.Refusal($"the addresses {first} to {last} are not all in the memory, which has {bounds[0]} to {bounds[1]}");
        }
    }

    /// <summary>Reads a word, and its distance from the memory's lowest.</summary>
    /// <exception cref="RefusalException">The image is malformed, or does not fit.</exception>
    public bool TryRead(out long address, Span<ulong> word, int width)
    {
        while (image.NextWord() is { IsEmpty: false } text)
        {
            if (MemoryText.IsAddress(text))
            {
                next = (long)image.AddressOf(text, mostBits: 62);
                column = 0;
                continue;
            }

            image.Parse(text, bitsPerDigit, word, width);
            if (next < Math.Min(first, last) || next > Math.Max(first, last))
            {
                throw image.Refusal($"the word '{text}' would go to address {next}, outside {first} to {last}");
            }

            address = ((next - lowest) * stride) + column;
            column = (column + 1) % stride;
            next += column > 0 ? 0 : first <= last ? 1 : -1;
            return true;
        }

        address = 0;
        return false;
    }
}
