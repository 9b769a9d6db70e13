using Emu.Netlists.State;

namespace Emu.Netlists.Engines;

/// <summary>The interpreter's store for one memory. A page exists once it is written.</summary>
internal sealed class PagedMemory : IRowStore
{
    private const int RowsPerPage = 512;

    private readonly Dictionary<long, ulong[]> pages = [];
    private readonly ulong[] zeroRow;

    public PagedMemory(Memory memory)
    {
        zeroRow = new ulong[Bits.WordCount(memory.Width)];
        foreach (var segment in memory.Contents.Segments)
        {
            for (int row = 0; row < segment.Words.Length / zeroRow.Length; row++)
            {
                segment.Words.AsSpan(row * zeroRow.Length, zeroRow.Length).CopyTo(Writable(segment.Address + row));
            }
        }
    }

    public ReadOnlySpan<ulong> Read(long address) =>
        pages.TryGetValue(address / RowsPerPage, out var page) ? Row(page, address) : zeroRow;

    public Span<ulong> Writable(long address)
    {
        if (!pages.TryGetValue(address / RowsPerPage, out var page))
        {
            page = new ulong[RowsPerPage * zeroRow.Length];
            pages.Add(address / RowsPerPage, page);
        }

        return Row(page, address);
    }

    public void Read(long address, Span<ulong> row) => Read(address).CopyTo(row);

    public void Write(long address, ReadOnlySpan<ulong> row) => row.CopyTo(Writable(address));

    public MemoryImage ToImage()
    {
        var image = new MemoryImage.Collector();
        foreach (var (number, page) in pages.OrderBy(entry => entry.Key))
        {
            for (long address = number * RowsPerPage; address < (number + 1) * RowsPerPage; address++)
            {
                image.Add(address, Row(page, address));
            }
        }

        return image.ToImage();
    }

    private Span<ulong> Row(ulong[] page, long address) => page.AsSpan((int)(address % RowsPerPage) * zeroRow.Length, zeroRow.Length);
}
