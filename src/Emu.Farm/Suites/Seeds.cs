using Emu.Frontend.Inputs;

namespace Emu.Farm.Suites;

/// <summary>A set of seeds, as ranges that rise and do not overlap.</summary>
internal sealed class Seeds(ImmutableArray<(long First, long Last)> ranges)
{
    public long Count { get; } =
        long.CreateSaturating(ranges.Aggregate(Int128.Zero, (sum, range) => sum + range.Last - range.First + 1));

    /// <summary>With no setting, the one seed is 1.</summary>
    public static Seeds Read(IEnumerable<Setting> settings)
    {
        var merged = new List<(long First, long Last)>();
        foreach (var range in settings.SelectMany(setting => setting.AsList().DefaultIfEmpty(""), ToRange).Order())
        {
            if (merged.Count > 0 && range.First <= merged[^1].Last)
            {
                merged[^1] = (merged[^1].First, Math.Max(merged[^1].Last, range.Last));
            }
            else
            {
                merged.Add(range);
            }
        }

        return new Seeds(merged.Count == 0 ? [(1, 1)] : [.. merged]);
    }

    public IEnumerable<long> All()
    {
        foreach (var (first, last) in ranges)
        {
            for (long offset = 0; offset <= last - first; offset++)
            {
                yield return first + offset;
            }
        }
    }

    private static (long First, long Last) ToRange(Setting setting, string text)
    {
        ulong?[] ends = [.. text.Split("..", StringSplitOptions.TrimEntries).Select(Setting.ParseNumber)];
        return ends.Length <= 2 && ends[0] is { } first && ends[^1] is { } last && first <= last && last <= long.MaxValue
            ? ((long)first, (long)last)
            : throw setting.Refuse("a number, a rising range such as 1..64, or a list of them");
    }
}
