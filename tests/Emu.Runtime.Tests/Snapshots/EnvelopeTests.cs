using System.Buffers.Binary;
using System.IO.Compression;
using System.Security.Cryptography;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests.Snapshots;

/// <summary>Files that are packed here, as docs/snapshots.md describes them, so that the reader gets past their checksums.</summary>
public sealed class EnvelopeTests
{
    private static readonly byte[] Head = [.. "EMUSNAP\n"u8, 1, 0, 0, 0];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Mangled_records_are_refused_or_run(int seed)
    {
        var design = RandomNetlists.Generate(seed);
        byte[] records = RecordsOf(design);
        var random = new Random(seed);
        var outcomes = new HashSet<int>();
        for (int trial = 0; trial < 1500; trial++)
        {
            try
            {
                var snapshot = SnapshotFormat.FromBytes(Seal(Pack(Mangle(records, random))), "it");
                Runs.TraceOf(design, Runs.Interpreted with { Restore = snapshot, Cycles = 8, HashState = true });
                outcomes.Add(0);
            }
            catch (RefusalException refusal)
            {
                outcomes.Add(refusal.Diagnostics[0].Code);
            }
        }

        Assert.Superset(new HashSet<int> { 0, 802, 804 }, outcomes);
    }

    /// <summary>The length after the body then begins as another gzip member would.</summary>
    [Fact]
    public void A_body_of_35615_bytes_is_read()
    {
        const int Length = 0x8b1f;
        const byte HasComment = 0x10;
        byte[] packed = Pack(RecordsOf(Designs.OneWay()));
        byte[] padded = [.. packed[..10], .. Enumerable.Repeat((byte)' ', Length - packed.Length - 1), 0, .. packed[10..]];
        padded[3] |= HasComment;

        Assert.Equal(5, SnapshotFormat.FromBytes(Seal(padded), "it").Cycle);
    }

    private static byte[] RecordsOf(Netlist design)
    {
        byte[] file = SnapshotFormat.ToBytes(ResumptionTests.Save(design, Runs.Interpreted with { Cycles = 5 }).Snapshot);
        using var unpacked = new GZipStream(new MemoryStream(file[Head.Length..^40]), CompressionMode.Decompress);
        using var records = new MemoryStream();
        unpacked.CopyTo(records);
        return records.ToArray();
    }

    private static byte[] Mangle(byte[] bytes, Random random)
    {
        int start = random.Next(bytes.Length);
        int end = random.Next(start, bytes.Length) + 1;
        return random.Next(6) switch
        {
            0 => [.. bytes[..start], .. bytes[end..]],
            1 => [.. bytes[..end], .. bytes[start..]],
            2 => [.. bytes[..start], .. Enumerable.Repeat((byte)0xff, random.Next(1, 11)), .. bytes[start..]],
            3 => [.. bytes[..start], (byte)(bytes[start] ^ (1 << random.Next(8))), .. bytes[(start + 1)..]],
            _ => [.. bytes[..start], (byte)random.Next(256), .. bytes[(start + 1)..]],
        };
    }

    private static byte[] Pack(byte[] records)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(records);
        }

        return packed.ToArray();
    }

    private static byte[] Seal(byte[] body)
    {
        var length = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(length, body.Length);
        byte[] covered = [.. Head, .. body, .. length];
        return [.. covered, .. SHA256.HashData(covered)];
    }
}
