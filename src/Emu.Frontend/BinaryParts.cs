using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend;

/// <summary>The pieces of which an <see cref="Elaboration"/> is stored.</summary>
internal static class BinaryParts
{
    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public static ImmutableArray<T> ReadList<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadCount()).Select(_ => read())];

    public static void WriteBlock(this BinaryWriter writer, byte[] bytes)
    {
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadBlock(this BinaryReader reader) => reader.ReadBytes(reader.ReadCount());

    public static void WriteSpan(this BinaryWriter writer, SourceSpan span)
    {
        writer.Write(span.File ?? "");
        writer.Write(span.Line);
    }

    public static SourceSpan ReadSpan(this BinaryReader reader) => new(reader.ReadOptional(), reader.ReadInt32());

    public static void WriteDiagnostic(this BinaryWriter writer, Diagnostic diagnostic)
    {
        writer.Write((byte)diagnostic.Severity);
        writer.Write(diagnostic.Code);
        writer.Write(diagnostic.Message);
        writer.Write(diagnostic.Help ?? "");
        writer.WriteList(diagnostic.Places, place =>
        {
            writer.WriteSpan(place.Span);
            writer.Write(place.Note);
        });
    }

    public static Diagnostic ReadDiagnostic(this BinaryReader reader) => new(
        (Severity)reader.ReadByte(),
        reader.ReadInt32(),
        reader.ReadString(),
        reader.ReadOptional(),
        reader.ReadList(() => new Place(reader.ReadSpan(), reader.ReadString())));

    private static string? ReadOptional(this BinaryReader reader) => reader.ReadString() is { Length: > 0 } text ? text : null;

    private static int ReadCount(this BinaryReader reader) =>
        reader.Read7BitEncodedInt() is >= 0 and int count && count <= reader.BaseStream.Length - reader.BaseStream.Position
            ? count
            : throw new EndOfStreamException();
}
