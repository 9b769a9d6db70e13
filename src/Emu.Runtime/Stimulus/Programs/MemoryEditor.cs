using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>Changes the first contents of a netlist's memories. Its cost follows the rows that it touches, not their depth.</summary>
internal sealed class MemoryEditor(Netlist netlist)
{
    private readonly Dictionary<int, PagedMemory> edited = [];

    public void WriteRow(Bank bank, long row, BigInteger value)
    {
        foreach (int lane in bank.Lanes)
        {
            Bits.ToWords(Bits.Truncate(value, bank.First.Width), Contents(lane).Writable(row));
            value >>= bank.First.Width;
        }
    }

    /// <summary>Stores the part of a run that the bank holds. The other bytes of a row keep their value.</summary>
    public void Write(Bank bank, ByteRun run)
    {
        var (start, end) = Overlap(bank, run.Address, (ulong)run.Bytes.Length);
        var row = new byte[bank.RowBytes];
        for (long offset = start; offset < end;)
        {
            long number = Math.DivRem(offset, row.Length, out long column);
            int count = (int)Math.Min(row.Length - column, end - offset);
            if (count < row.Length)
            {
                Array.Clear(row);
                ReadRow(bank, number).TryWriteBytes(row, out _, isUnsigned: true);
            }

            run.Bytes.Span.Slice((int)(bank.Base + (ulong)offset - run.Address), count).CopyTo(row.AsSpan((int)column));
            WriteRow(bank, number, new BigInteger(row, isUnsigned: true));
            offset += count;
        }
    }

    /// <summary>Clears only where the bank held something, so that a huge heap stays untouched.</summary>
    public void Clear(Bank bank, Extent extent)
    {
        var (start, end) = Overlap(bank, extent.Address, extent.Length);
        var zeros = new byte[1 << 12];
        foreach (var segment in bank.Lanes.SelectMany(lane => Contents(lane).ToImage().Segments).ToList())
        {
            long segmentEnd = segment.Address + (segment.Words.Length / Bits.WordCount(bank.First.Width));
            long stop = Math.Min(end, segmentEnd * bank.RowBytes);
            for (long offset = Math.Max(start, segment.Address * bank.RowBytes); offset < stop; offset += zeros.Length)
            {
                Write(bank, new ByteRun(bank.Base + (ulong)offset, zeros.AsMemory(0, (int)Math.Min(zeros.Length, stop - offset))));
            }
        }
    }

    public Netlist Build() => edited.Count == 0 ? netlist : netlist with
    {
        Memories = [.. netlist.Memories.Select((memory, index) =>
            edited.TryGetValue(index, out var contents) ? memory with { Contents = contents.ToImage() } : memory)],
    };

    /// <summary>As offsets from the bank's base.</summary>
    private static (long Start, long End) Overlap(Bank bank, ulong address, ulong length)
    {
        var start = (Int128)address - bank.Base;
        return ((long)Int128.Clamp(start, 0, bank.Bytes), (long)Int128.Clamp(start + length, 0, bank.Bytes));
    }

    private BigInteger ReadRow(Bank bank, long row) =>
        bank.Lanes.Reverse().Aggregate(BigInteger.Zero, (upper, lane) => (upper << bank.First.Width) | Bits.FromWords(Contents(lane).Read(row)));

    private PagedMemory Contents(int memory)
    {
        if (!edited.TryGetValue(memory, out var contents))
        {
            contents = new PagedMemory(netlist.Memories[memory]);
            edited.Add(memory, contents);
        }

        return contents;
    }
}
