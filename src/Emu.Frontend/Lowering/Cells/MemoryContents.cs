using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>What the <c>$meminit</c> cells of a module put in one of its memories, and the rows that they leave out.</summary>
internal sealed record MemoryContents(MemoryImage Image, ImmutableArray<RowRange> Gaps)
{
    /// <summary>For each memory of the module, in order.</summary>
    public static MemoryContents[] Of(YosysModule module)
    {
        var cells = module.Cells
            .Where(cell => cell.Role == CellRole.MemoryContents)
            .OrderBy(cell => cell.Parameters.ContainsKey("PRIORITY") ? cell.Number("PRIORITY") : 0)
            .ToLookup(cell => cell.MemoryId);
        return [.. module.Memories.Select(entry => Of(entry.Value, cells[entry.Key]))];
    }

    private static MemoryContents Of(YosysMemory memory, IEnumerable<YosysCell> cells)
    {
        if (memory.Width <= 0 || memory.Size <= 0)
        {
            throw new RefusalException(LoweringDiagnostics.MalformedNetlist($"memory '{memory.Name}' has no bits", memory.Span));
        }

        var rows = new Dictionary<long, ulong[]>();
        foreach (var cell in cells)
        {
            Apply(cell, memory, rows);
        }

        var image = new MemoryImage.Collector();
        var gaps = ImmutableArray.CreateBuilder<RowRange>();
        long next = 0;
        foreach (long address in rows.Keys.Order().Append(memory.Size))
        {
            if (address > next && !memory.StartsAsZeros)
            {
                gaps.Add(new RowRange(0, next, address - next));
            }

            image.Add(address, rows.GetValueOrDefault(address));
            next = address + 1;
        }

        return new MemoryContents(image.ToImage(), gaps.ToImmutable());
    }

    private static void Apply(YosysCell cell, YosysMemory memory, Dictionary<long, ulong[]> rows)
    {
        int[] data = cell["DATA"];
        int[]? enables = cell.Has("EN") ? cell["EN"] : null;
        if (data.Concat(cell["ADDR"]).Any(bit => bit >= Bit.FirstNet) || (enables is not null && enables.Length != memory.Width))
        {
            throw cell.Malformed("is not a constant row");
        }

        long first = (int)(uint)(YosysCell.BitsEqualTo(cell["ADDR"], Bit.One) & uint.MaxValue) - memory.Offset;
        for (int index = 0; index < data.Length; index++)
        {
            long address = first + Math.DivRem(index, memory.Width, out int bit);
            if (address < 0 || address >= memory.Size || (enables is not null && enables[bit] != Bit.One))
            {
                continue;
            }

            if (!rows.TryGetValue(address, out ulong[]? row))
            {
                if (data[index] > Bit.One)
                {
                    continue;
                }

                rows[address] = row = new ulong[Bits.WordCount(memory.Width)];
            }

            ulong mask = 1UL << (bit % Bits.WordWidth);
            ref ulong word = ref row[bit / Bits.WordWidth];
            word = data[index] == Bit.One ? word | mask : word & ~mask;
        }
    }
}
