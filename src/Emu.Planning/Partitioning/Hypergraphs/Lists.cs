using System.Runtime.InteropServices;

namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>Many short lists of numbers, end to end in one array.</summary>
internal sealed class Lists
{
    private readonly List<int> starts = [0];
    private readonly List<int> items = [];

    public int Count => starts.Count - 1;

    public ReadOnlySpan<int> this[int list] => CollectionsMarshal.AsSpan(items)[starts[list]..starts[list + 1]];

    /// <summary>Sorts a list in place, and drops its repeats.</summary>
    public static ReadOnlySpan<int> Distinct(List<int> numbers)
    {
        var span = CollectionsMarshal.AsSpan(numbers);
        span.Sort();
        int kept = 0;
        foreach (int number in span)
        {
            if (kept == 0 || span[kept - 1] != number)
            {
                span[kept++] = number;
            }
        }

        return span[..kept];
    }

    public void Add(ReadOnlySpan<int> list)
    {
        items.AddRange(list);
        starts.Add(items.Count);
    }

    /// <summary>For each number below a bound, the lists that hold it.</summary>
    public Lists Transpose(int bound)
    {
        int[] next = new int[bound + 1];
        foreach (int item in items)
        {
            next[item + 1]++;
        }

        for (int item = 0; item < bound; item++)
        {
            next[item + 1] += next[item];
        }

        var transposed = new Lists();
        transposed.starts.AddRange(next.AsSpan(1));
        CollectionsMarshal.SetCount(transposed.items, items.Count);
        for (int list = 0; list < Count; list++)
        {
            foreach (int item in this[list])
            {
                transposed.items[next[item]++] = list;
            }
        }

        return transposed;
    }
}
