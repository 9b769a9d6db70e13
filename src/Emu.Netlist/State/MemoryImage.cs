namespace Emu.Netlists.State;

/// <summary>Consecutive rows from an address. Each row takes <see cref="Bits.WordCount"/> words.</summary>
internal sealed record MemorySegment(long Address, ImmutableArray<ulong> Words);

/// <summary>The sparse contents of a memory. Later segments cover earlier ones, and all other rows are zero.</summary>
internal sealed record MemoryImage(ImmutableArray<MemorySegment> Segments)
{
    public static MemoryImage Empty { get; } = new([]);

    /// <summary>Collects rows, given in rising order, into the one image that has no zero row and no adjacent segments.</summary>
    internal sealed class Collector
    {
        private readonly ImmutableArray<MemorySegment>.Builder segments = ImmutableArray.CreateBuilder<MemorySegment>();
        private readonly List<ulong> words = [];
        private long start;
        private long next;

        public void Add(long address, ReadOnlySpan<ulong> row)
        {
            if (!row.ContainsAnyExcept(0UL))
            {
                return;
            }

            if (address != next)
            {
                CloseSegment();
                start = address;
            }

            words.AddRange(row);
            next = address + 1;
        }

        public MemoryImage ToImage()
        {
            CloseSegment();
            return new MemoryImage(segments.ToImmutable());
        }

        private void CloseSegment()
        {
            if (words.Count > 0)
            {
                segments.Add(new MemorySegment(start, [.. words]));
                words.Clear();
            }
        }
    }
}
