using System.Buffers.Binary;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>Reads Intel HEX. A record is a colon and bytes in hex: a count, a 16-bit address, a type, the data and a checksum.</summary>
internal static class IntelHexFile
{
    private const int FramingBytes = 5;

    private enum RecordType : byte
    {
        Data,
        End,
        SegmentAddress,
        SegmentStart,
        LinearAddress,
        LinearStart,
    }

    public static ProgramImage Parse(string file, string text)
    {
        var runs = ImmutableArray.CreateBuilder<ByteRun>();
        ulong upper = 0;
        bool hasEnded = false;
        foreach (var (index, line) in text.Split('\n').Select(line => line.Trim().Trim('\uFEFF', '\u001A')).Index().Where(line => line.Item.Length > 0))
        {
            var place = new SourceSpan(file, index + 1);
            byte[] record = RecordOf(line, place);
            var data = record.AsMemory(4..^1);
            var type = (RecordType)record[3];
            hasEnded = type == RecordType.End;
            switch (type)
            {
                case RecordType.Data when data.Length > 0:
                    runs.Add(new ByteRun(upper + BinaryPrimitives.ReadUInt16BigEndian(record.AsSpan(1)), data));
                    break;
                case RecordType.SegmentAddress or RecordType.LinearAddress when data.Length == 2:
                    upper = (ulong)BinaryPrimitives.ReadUInt16BigEndian(data.Span) << (type == RecordType.SegmentAddress ? 4 : 16);
                    break;
                case RecordType.End:
                    upper = 0;
                    break;
                case RecordType.Data or RecordType.SegmentStart or RecordType.LinearStart:
                    break;
                default:
                    throw Refusal(place, "the record's type is unknown, or its length is wrong for the type");
            }
        }

        return hasEnded
            ? new ProgramImage { Runs = runs.ToImmutable() }
            : throw Refusal(new SourceSpan(file, 0), "it has no end record, so it may be cut short");
    }

    private static byte[] RecordOf(string line, SourceSpan place)
    {
        bool isHex = line[0] == ':' && line.Length % 2 == 1 && line.Skip(1).All(char.IsAsciiHexDigit);
        byte[] record = isHex ? Convert.FromHexString(line.AsSpan(1)) : [];
        if (record.Length < FramingBytes || record.Length != FramingBytes + record[0])
        {
            throw Refusal(place, "the line is not an Intel HEX record");
        }

        return record.Sum(value => value) % 256 == 0 ? record : throw Refusal(place, "the record's checksum is wrong");
    }

    private static RefusalException Refusal(SourceSpan place, string problem) => new(StimulusDiagnostics.MalformedProgram(place, problem));
}
