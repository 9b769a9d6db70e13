using System.Globalization;
using System.Text.RegularExpressions;

namespace Emu.Frontend.Import;

/// <summary>Yosys writes cells sorted by name. This puts them back in the order of elaboration, which is the order of their effects.</summary>
internal static partial class SourceOrder
{
    /// <summary>The number that an unnamed cell got as it was made: <c>$17</c>, or <c>$display$a.v:3$17</c>.</summary>
    public static int? SerialOf(YosysCell cell) =>
        cell.Name.StartsWith('$')
        && !cell.Name.StartsWith("$procmux$", StringComparison.Ordinal)
        && int.TryParse(cell.Name.AsSpan(cell.Name.LastIndexOf('$') + 1), NumberStyles.None, CultureInfo.InvariantCulture, out int serial)
            ? serial
            : null;

    public static void Restore(YosysModule module)
    {
        var numbered = module.Cells.Where(cell => SerialOf(cell) is not null).OrderBy(SerialOf).ToList();
        var named = module.Cells.Where(cell => SerialOf(cell) is null).ToLookup(cell => cell.Role is CellRole.Instance or CellRole.Task);

        // An instance or a labelled assertion has only its line to tell where it stands.
        var placed = new Queue<YosysCell>(InElaborationOrder([.. named[true]], 0));
        module.Cells = [];
        foreach (var cell in numbered)
        {
            while (cell.Role == CellRole.Task && placed.TryPeek(out var next) && next.Span.File == cell.Span.File && next.Span.Line < cell.Span.Line)
            {
                module.Cells.Add(placed.Dequeue());
            }

            module.Cells.Add(cell);
        }

        module.Cells.AddRange(placed);
        module.Cells.AddRange(named[false].OrderBy(cell => Padded(cell.Name), StringComparer.Ordinal));
        if (named[true].Any(cell => cell.Type == "$print"))
        {
            OrderByPriority(module.Cells);
        }
    }

    /// <summary>Prints that were renamed have lost their numbers. Their priorities keep the order within each block, though not among blocks.</summary>
    private static void OrderByPriority(List<YosysCell> cells)
    {
        var tasks = cells.Index().Where(entry => entry.Item.Role == CellRole.Task && entry.Item.Parameters.ContainsKey("PRIORITY")).ToList();
        foreach (var (place, task) in tasks.Zip(tasks.OrderByDescending(entry => entry.Item.Number("PRIORITY"))))
        {
            cells[place.Index] = task.Item;
        }
    }

    /// <summary>Orders paths such as <c>g[10].u</c> by the first line of each block, then by its index, then likewise inside it.</summary>
    private static IEnumerable<YosysCell> InElaborationOrder(List<YosysCell> cells, int depth) => cells
        .GroupBy(cell => cell.Name.Split('.').ElementAtOrDefault(depth) ?? "")
        .GroupBy(block => Indices().Replace(block.Key, ""))
        .OrderBy(array => array.Min(block => block.Min(cell => cell.Span.Line)))
        .SelectMany(array => array.OrderBy(block => Padded(block.Key), StringComparer.Ordinal))
        .SelectMany(block => block.Key.Length == 0 || block.Count() == 1 ? block : InElaborationOrder([.. block], depth + 1));

    /// <summary>A name that sorts by the values of the numbers in it.</summary>
    private static string Padded(string name) => Numbers().Replace(name, number => number.Value.PadLeft(10, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Numbers();

    [GeneratedRegex(@"\[-?\d+\]")]
    private static partial Regex Indices();
}
