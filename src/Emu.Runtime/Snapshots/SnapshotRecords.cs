using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.State;
using Emu.Runtime.Snapshots.V1;
using Google.Protobuf;

namespace Emu.Runtime.Snapshots;

/// <summary>Converts state to and from the records in protos/. Engines trust their initial values, so all that is read is checked.</summary>
internal static class SnapshotRecords
{
    /// <summary>Rows are split into records of about this size, so that no memory is too large for a message.</summary>
    private const int RecordWords = 1 << 13;

    /// <summary>Well above the widest value, and the header of the largest design.</summary>
    private const int MostRecordBytes = 64 << 20;

    public static IEnumerable<SnapshotRecord> Of(Snapshot snapshot)
    {
        var (top, clocks, logic, start) = snapshot.Design;
        var header = new SnapshotHeader
        {
            Cycle = snapshot.Cycle,
            Top = top,
            Clocks = clocks,
            Logic = { logic.Select(instance => new InstanceLogic { Instance = instance.Key, Hash = instance.Value }) },
            Start = start,
        };
        var (registers, memories) = snapshot.State;
        var sorted = new SavedState([.. registers.OrderBy(register => register.Name)], [.. memories.OrderBy(memory => memory.Name)]);
        return Of(sorted).Prepend(new SnapshotRecord { Header = header });
    }

    public static IEnumerable<SnapshotRecord> Of(SavedState state) => state.Registers.Select(Of).Concat(state.Memories.SelectMany(Of));

    /// <summary>Splits a stream into records, each of which follows its length.</summary>
    public static IEnumerable<SnapshotRecord> Parse(Stream stream, long mostBytes)
    {
        using var reader = new BinaryReader(stream);
        byte[] buffer = [];
        long total = 0;
        while (stream.ReadByte() is >= 0 and var first)
        {
            long length = first < 0x80 ? first : (first & 0x7f) + ((long)reader.Read7BitEncodedInt() << 7);
            Require(length is >= 0 and <= MostRecordBytes, "a record is longer than any can be");
            total += length;
            if (total > mostBytes)
            {
                throw new InvalidDataException($"it unpacks to more than the limit of {mostBytes} bytes");
            }

            buffer = buffer.Length < length ? new byte[length] : buffer;
            stream.ReadExactly(buffer, 0, (int)length);
            yield return SnapshotRecord.Parser.ParseFrom(buffer.AsSpan(0, (int)length));
        }
    }

    /// <exception cref="InvalidDataException">They are not those of a snapshot.</exception>
    public static Snapshot ToSnapshot(IEnumerable<SnapshotRecord> records)
    {
        using var cursor = records.GetEnumerator();
        var header = cursor.MoveNext() && cursor.Current.Header is { Cycle: >= 0 } first ? first : throw new InvalidDataException("it has no header");
        Require(header.Logic.DistinctBy(instance => instance.Instance).Count() == header.Logic.Count, "its header names an instance twice");
        var logic = Fingerprint.NoLogic.AddRange(header.Logic.Select(instance => KeyValuePair.Create(instance.Instance, instance.Hash)));
        return new Snapshot(header.Cycle, new Fingerprint(header.Top, header.Clocks, logic, header.Start), ToState(cursor));
    }

    /// <exception cref="InvalidDataException">They are not those of a state.</exception>
    public static SavedState ToState(IEnumerable<SnapshotRecord> records)
    {
        using var cursor = records.GetEnumerator();
        return ToState(cursor);
    }

    private static SnapshotRecord Of(SavedRegister register) => new()
    {
        Register = new RegisterRecord
        {
            Instance = register.Name.Instance,
            Name = register.Name.Name,
            Width = register.Width,
            Value = UnsafeByteOperations.UnsafeWrap(register.Value.ToByteArray(isUnsigned: true)),
        },
    };

    private static IEnumerable<SnapshotRecord> Of(SavedMemory memory)
    {
        var (name, width, depth, contents) = memory;
        yield return new SnapshotRecord { Memory = new MemoryRecord { Instance = name.Instance, Name = name.Name, Width = width, Depth = depth } };

        int rowWords = Bits.WordCount(width);
        int mostWords = Math.Max(1, RecordWords / rowWords) * rowWords;
        foreach (var (address, words) in contents.Segments)
        {
            for (int start = 0; start < words.Length; start += mostWords)
            {
                var bytes = ByteString.CopyFrom(MemoryMarshal.AsBytes(words.AsSpan(start, Math.Min(mostWords, words.Length - start))));
                yield return new SnapshotRecord { Rows = new RowsRecord { Address = address + (start / rowWords), Words = bytes } };
            }
        }
    }

    private static SavedState ToState(IEnumerator<SnapshotRecord> cursor)
    {
        var registers = ImmutableArray.CreateBuilder<SavedRegister>();
        var memories = new List<(MemoryRecord Shape, List<MemorySegment> Segments)>();
        while (cursor.MoveNext())
        {
            switch (cursor.Current)
            {
                case { Register: { Width: > 0 } register }:
                    var value = new BigInteger(register.Value.Span, isUnsigned: true);
                    Require(value.GetBitLength() <= register.Width, "a value is wider than its register");
                    registers.Add(new SavedRegister(new StateName(register.Instance, register.Name), register.Width, value));
                    break;
                case { Memory: { Width: > 0 and <= MostRecordBytes * 8, Depth: >= 0 } memory }:
                    memories.Add((memory, []));
                    break;
                case { Rows: { } rows } when memories is [.., var (shape, segments)]:
                    segments.Add(ToSegment(rows, shape));
                    break;
                default:
                    throw new InvalidDataException("a record is unknown, or out of place");
            }
        }

        return new SavedState(registers.ToImmutable(), [.. memories.Select(memory => ToMemory(memory.Shape, memory.Segments))]);
    }

    private static SavedMemory ToMemory(MemoryRecord shape, List<MemorySegment> segments) =>
        new(new StateName(shape.Instance, shape.Name), shape.Width, shape.Depth, new MemoryImage([.. segments]));

    private static MemorySegment ToSegment(RowsRecord rows, MemoryRecord memory)
    {
        int rowWords = Bits.WordCount(memory.Width);
        var words = MemoryMarshal.Cast<byte, ulong>(rows.Words.Span);
        Require(rows.Words.Length % (rowWords * sizeof(ulong)) == 0, "a row is incomplete");
        Require(rows.Address >= 0 && rows.Address <= memory.Depth - (words.Length / rowWords), "a row lies outside its memory");
        ulong highest = Bits.WordOnes(memory.Width - ((rowWords - 1) * Bits.WordWidth));
        for (int top = rowWords - 1; top < words.Length; top += rowWords)
        {
            Require(words[top] <= highest, "a row is wider than its memory");
        }

        return new MemorySegment(rows.Address, [.. words]);
    }

    private static void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new InvalidDataException(otherwise);
        }
    }
}
