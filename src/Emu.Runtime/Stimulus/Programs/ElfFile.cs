using System.Numerics;
using ELFSharp;
using ELFSharp.ELF;
using ELFSharp.ELF.Sections;
using ELFSharp.ELF.Segments;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>Reads what <c>objcopy</c> would take from an executable: its sections, at their load addresses.</summary>
internal static class ElfFile
{
    public static ReadOnlySpan<byte> Magic => [0x7f, (byte)'E', (byte)'L', (byte)'F'];

    public static ProgramImage Parse(string file, byte[] bytes)
    {
        try
        {
            CheckSectionSizes(bytes);
            using var elf = ELFReader.Load(new MemoryStream(bytes), shouldOwnStream: true);
            return elf switch
            {
                { Type: FileType.Relocatable } => throw Refusal(file, "it is an object file, which must be linked first"),
                { Endianess: Endianess.BigEndian } => throw Refusal(file, "it is big-endian, and Emu fills a row from its low byte"),
                ELF<uint> narrow => Read(narrow, bytes),
                _ => Read((ELF<ulong>)elf, bytes),
            };
        }
        catch (Exception cause) when (cause is not DiagnosticException)
        {
            // ELFSharp has no exception of its own: a damaged file trips whatever it reaches first.
            throw Refusal(file, "the ELF file is damaged or cut short");
        }
    }

    /// <summary>ELFSharp allocates whatever size a section claims.</summary>
    private static void CheckSectionSizes(ReadOnlySpan<byte> bytes)
    {
        const int ClassAt = 4;
        const int OrderAt = 5;
        int word = bytes[ClassAt] == 1 ? sizeof(uint) : sizeof(ulong);
        bool isBigEndian = bytes[OrderAt] == 2;
        int table = (int)Field(bytes, 24 + (2 * word), word);
        var (stride, count) = ((int)Field(bytes, 34 + (3 * word), 2), (int)Field(bytes, 36 + (3 * word), 2));

        // A count too large for its field is the size of the first section.
        count = count == 0 && table > 0 ? (int)Field(bytes[table..], 8 + (3 * word), word) : count;
        for (int section = 0; section < count; section++)
        {
            var header = bytes.Slice(table + (section * stride), stride);
            bool isInFile = Field(header, 4, sizeof(uint)) != (int)SectionType.NoBits || section == Field(bytes, 38 + (3 * word), 2);
            if (isInFile && Field(header, 8 + (3 * word), word) > bytes.Length)
            {
                throw new EndOfStreamException();
            }
        }

        BigInteger Field(ReadOnlySpan<byte> from, int offset, int size) => new(from.Slice(offset, size), isUnsigned: true, isBigEndian);
    }

    private static RefusalException Refusal(string file, string problem) => new(StimulusDiagnostics.MalformedProgram(new SourceSpan(file, 0), problem));

    private static ProgramImage Read<T>(ELF<T> elf, byte[] bytes)
        where T : struct, IBinaryInteger<T>
    {
        var runs = ImmutableArray.CreateBuilder<ByteRun>();
        var zeros = ImmutableArray.CreateBuilder<Extent>();
        var sections = elf.Sections
            .Where(section => section.Flags.HasFlag(SectionFlags.Allocatable) && section.Type != SectionType.NoBits)
            .Select(section => (Offset: long.CreateChecked(section.Offset), Size: long.CreateChecked(section.Size)))
            .ToList();
        foreach (var segment in elf.Segments.Where(segment => segment.Type == SegmentType.Load))
        {
            ulong address = ulong.CreateChecked(segment.PhysicalAddress);
            long end = segment.Offset + segment.FileSize;

            // A linker may put the file's own headers at the start of a segment, below the program's first address.
            var parts = sections.Count == 0 ? [(segment.Offset, segment.FileSize)] : sections;
            foreach (var (offset, size) in parts.Where(part => part.Size > 0 && part.Offset >= segment.Offset && part.Offset < end))
            {
                runs.Add(new ByteRun(address + (ulong)(offset - segment.Offset), bytes.AsMemory(checked((int)offset), checked((int)size))));
            }

            ulong fileSize = (ulong)segment.FileSize;
            if (ulong.CreateChecked(segment.Size) > fileSize)
            {
                zeros.Add(new Extent(ulong.CreateChecked(segment.Address) + fileSize, ulong.CreateChecked(segment.Size) - fileSize));
            }
        }

        var symbol = elf.GetSections<SymbolTable<T>>()
            .SelectMany(table => table.Entries)
            .FirstOrDefault(entry => entry.Name == "tohost" && entry.PointedSectionIndex != 0);
        return new ProgramImage
        {
            Runs = runs.ToImmutable(),
            Zeros = zeros.ToImmutable(),
            ToHost = symbol is null ? null : new Extent(ulong.CreateChecked(symbol.Value), ulong.CreateChecked(symbol.Size) == 8 ? 8UL : 4UL),
        };
    }
}
