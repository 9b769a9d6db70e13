using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Emu.Runtime.Waves;

/// <summary>Growing bytes, with the encodings that an FST file is made of.</summary>
internal sealed class FstBuffer
{
    private byte[] bytes = [];

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Bytes => bytes.AsSpan(0, Length);

    public void Clear() => Length = 0;

    /// <summary>Appends zero bytes, for the caller to fill.</summary>
    public Span<byte> Append(int count)
    {
        if (Length + count > bytes.Length)
        {
            Array.Resize(ref bytes, Math.Max(Length + count, 2 * bytes.Length));
        }

        var appended = bytes.AsSpan(Length, count);
        appended.Clear();
        Length += count;
        return appended;
    }

    public void Add(ReadOnlySpan<byte> more) => more.CopyTo(Append(more.Length));

    public void AddByte(int value) => Append(1)[0] = (byte)value;

    public void AddFixed(long value) => BinaryPrimitives.WriteInt64BigEndian(Append(sizeof(long)), value);

    /// <summary>Seven bits to a byte, least significant first; a set top bit says that more follow.</summary>
    public void AddVarint(long value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            AddByte((int)(value & 0x7f) | 0x80);
        }

        AddByte((int)value);
    }

    public void AddText(string text) => Encoding.UTF8.GetBytes(text, Append(Encoding.UTF8.GetByteCount(text) + 1));

    /// <summary>The bytes in zlib form if that is shorter, else as they are. Readers tell which by the length.</summary>
    public ReadOnlySpan<byte> Packed()
    {
        const int LeastWorthPacking = 64;
        if (Length < LeastWorthPacking)
        {
            return Bytes;
        }

        var packed = Through(stream => new ZLibStream(stream, new ZLibCompressionOptions { CompressionLevel = 3 }));
        return packed.Length < Length ? packed : Bytes;
    }

    public ReadOnlySpan<byte> Gzipped() => Through(stream => new GZipStream(stream, CompressionLevel.Optimal));

    private byte[] Through(Func<Stream, Stream> compressor)
    {
        using var result = new MemoryStream();
        using (var compressing = compressor(result))
        {
            compressing.Write(Bytes);
        }

        return result.ToArray();
    }
}
