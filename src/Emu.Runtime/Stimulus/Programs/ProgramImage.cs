using System.Numerics;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>Bytes at consecutive addresses.</summary>
internal sealed record ByteRun(ulong Address, ReadOnlyMemory<byte> Bytes);

/// <summary>A stretch of byte addresses.</summary>
internal sealed record Extent(ulong Address, ulong Length);

/// <summary>A value of a <c>$readmemh</c> file, which is a whole row.</summary>
internal readonly record struct HexRow(ulong Index, BigInteger Value, int Line);

/// <summary>What a program file holds: bytes, or else rows.</summary>
internal sealed record ProgramImage
{
    public ImmutableArray<ByteRun> Runs { get; init; } = [];

    /// <summary>Read from the text at each pass, since a row takes far more room than its digits.</summary>
    public IEnumerable<HexRow> Rows { get; init; } = [];

    /// <summary>Whether the file gives no address at all, and so starts at the memory's first row.</summary>
    public bool IsRelative { get; init; }

    /// <summary>What an ELF file wants cleared. A program clears it again, so it may lie in a memory that is not loaded.</summary>
    public ImmutableArray<Extent> Zeros { get; init; } = [];

    public Extent? ToHost { get; init; }

    /// <summary>Whether the rows could as well be bytes.</summary>
    public bool HasOnlyByteValues { get; init; }

    /// <summary>The same values, each taken as one byte.</summary>
    public ProgramImage RowsAsBytes()
    {
        var runs = ImmutableArray.CreateBuilder<ByteRun>();
        var bytes = new List<byte>();
        ulong start = 0;
        foreach (var row in Rows)
        {
            if (row.Index != start + (ulong)bytes.Count)
            {
                EndRun();
                start = row.Index;
            }

            bytes.Add((byte)row.Value);
        }

        EndRun();
        return this with { Runs = runs.ToImmutable(), Rows = [] };

        void EndRun()
        {
            if (bytes.Count > 0)
            {
                runs.Add(new ByteRun(start, bytes.ToArray()));
                bytes.Clear();
            }
        }
    }
}
