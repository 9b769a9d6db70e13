namespace Emu.Frontend.Import;

internal static class Neighbours
{
    /// <summary>Splits items, which come by rising position, into runs of adjacent positions.</summary>
    public static List<T[]> Runs<T>(IEnumerable<T> items, Func<T, int> positionOf) => Runs(items, positionOf, _ => 0);

    /// <summary>The same, with the items of each run then grouped by their kind.</summary>
    public static List<T[]> Runs<T, TKind>(IEnumerable<T> items, Func<T, int> positionOf, Func<T, TKind> kindOf) =>
    [
        // Along a run, the position rises as fast as the index.
        .. items.Index()
            .GroupBy(entry => (positionOf(entry.Item) - entry.Index, kindOf(entry.Item)), entry => entry.Item)
            .Select(run => run.ToArray()),
    ];
}
