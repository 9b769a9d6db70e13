using System.Buffers.Binary;
using System.IO.Compression;
using System.Security.Cryptography;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;

namespace Emu.Runtime.Snapshots;

/// <summary>The envelope of a snapshot: its version, compression and checksum, as protos/emu/v1/snapshot.proto describes them.</summary>
internal static class SnapshotFormat
{
    public const uint Version = 1;

    private const int HeadBytes = 12;
    private const int TailBytes = sizeof(long) + SHA256.HashSizeInBytes;
    private const int BufferBytes = 1 << 16;

    /// <summary>Higher levels take several times as long, and a run may be waiting.</summary>
    private static readonly ZLibCompressionOptions Quick = new() { CompressionLevel = 2 };

    private static ReadOnlySpan<byte> Magic => "EMUSNAP\n"u8;

    public static byte[] ToBytes(Snapshot snapshot)
    {
        using var stream = new MemoryStream();
        Write(snapshot, stream);
        return stream.ToArray();
    }

    /// <inheritdoc cref="Read"/>
    public static Snapshot FromBytes(byte[] bytes, string name, long mostBytes = long.MaxValue) =>
        Read(new MemoryStream(bytes, writable: false), name, mostBytes);

    /// <summary>Equal snapshots give equal bytes.</summary>
    /// <param name="snapshot">What to write.</param>
    /// <param name="stream">Empty, and able to seek and read.</param>
    public static void Write(Snapshot snapshot, Stream stream)
    {
        Span<byte> number = stackalloc byte[sizeof(long)];
        stream.Write(Magic);
        BinaryPrimitives.WriteUInt32LittleEndian(number, Version);
        stream.Write(number[..sizeof(uint)]);
        using (var compressed = new GZipStream(stream, Quick, leaveOpen: true))
        using (var records = new CodedOutputStream(compressed, BufferBytes, leaveOpen: true))
        {
            foreach (var record in SnapshotRecords.Of(snapshot))
            {
                records.WriteMessage(record);
            }
        }

        BinaryPrimitives.WriteInt64LittleEndian(number, stream.Position - HeadBytes);
        stream.Write(number);
        stream.Write(ChecksumOf(stream, stream.Position));
    }

    /// <summary>Nothing is unpacked until the checksum holds.</summary>
    /// <param name="stream">Able to seek, with the snapshot and nothing else.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="mostBytes">How large it may be when unpacked.</param>
    /// <exception cref="RefusalException">It is no snapshot, is damaged, or has another version.</exception>
    public static Snapshot Read(Stream stream, string name, long mostBytes = long.MaxValue)
    {
        CheckHead(stream, name);
        try
        {
            CheckTail(stream);
            stream.Position = HeadBytes;

            // Given the tail too, gzip would take it for more to unpack whenever it happens to begin as a gzip header does.
            using var body = new StreamPart(stream, stream.Length - HeadBytes - TailBytes);
            using var unpacked = new BufferedStream(new GZipStream(body, CompressionMode.Decompress), BufferBytes);
            return SnapshotRecords.ToSnapshot(SnapshotRecords.Parse(unpacked, mostBytes)) with { Name = name };
        }
        catch (Exception cause) when (cause is InvalidDataException or InvalidProtocolBufferException or EndOfStreamException or FormatException)
        {
            throw new RefusalException(SnapshotDiagnostics.Damaged(name, cause.Message));
        }
    }

    private static void CheckHead(Stream stream, string name)
    {
        Span<byte> head = stackalloc byte[HeadBytes];
        stream.Position = 0;
        int length = stream.ReadAtLeast(head, HeadBytes, throwOnEndOfStream: false);
        if (!Magic.StartsWith(head[..Math.Min(length, Magic.Length)]))
        {
            throw new RefusalException(SnapshotDiagnostics.NotReadable(name, "it is not a snapshot, or its first bytes are damaged"));
        }

        if (length == HeadBytes && BinaryPrimitives.ReadUInt32LittleEndian(head[Magic.Length..]) is not Version and var version)
        {
            throw new RefusalException(SnapshotDiagnostics.OtherVersion(name, version, Version));
        }
    }

    private static void CheckTail(Stream stream)
    {
        long length = stream.Length;
        if (length < HeadBytes + TailBytes)
        {
            throw new InvalidDataException(length == 0 ? "it is empty" : $"it was cut short after {length} bytes");
        }

        Span<byte> tail = stackalloc byte[TailBytes];
        stream.Position = length - TailBytes;
        stream.ReadExactly(tail);
        if (BinaryPrimitives.ReadInt64LittleEndian(tail) != length - HeadBytes - TailBytes)
        {
            throw new InvalidDataException($"it does not end as a snapshot of {length} bytes would, so it was cut short or added to");
        }

        if (!tail[sizeof(long)..].SequenceEqual(ChecksumOf(stream, length - SHA256.HashSizeInBytes)))
        {
            throw new InvalidDataException("its checksum does not match its contents");
        }
    }

    /// <summary>Of the stream's first bytes. It leaves the stream just after them.</summary>
    private static byte[] ChecksumOf(Stream stream, long length)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[BufferBytes];
        for (stream.Position = 0; stream.Position < length;)
        {
            var part = buffer.AsSpan(0, (int)Math.Min(BufferBytes, length - stream.Position));
            stream.ReadExactly(part);
            hash.AppendData(part);
        }

        return hash.GetHashAndReset();
    }
}
