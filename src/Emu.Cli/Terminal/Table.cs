namespace Emu.Cli.Terminal;

internal sealed record Column(string Title, bool IsNumber = true);

/// <param name="Cells">One for each column.</param>
/// <param name="IsCritical">Whether it is about the critical loop, or the plan that was chosen.</param>
internal sealed record Row(ImmutableArray<string> Cells, bool IsCritical = false);

/// <summary>Text in columns, for a terminal or a page.</summary>
/// <param name="Title">Its heading.</param>
/// <param name="Note">A sentence or two on how to read it; may be empty.</param>
/// <param name="Columns">What each holds.</param>
/// <param name="Rows">The most telling first, where their order means nothing else.</param>
internal sealed record Table(string Title, string Note, ImmutableArray<Column> Columns, ImmutableArray<Row> Rows)
{
    /// <summary>The titles and the rows, as lines in which the columns line up.</summary>
    public static IEnumerable<string> Align(ImmutableArray<Column> columns, IEnumerable<Row> body)
    {
        Row[] rows = [new([.. columns.Select(column => column.Title)]), .. body];
        int[] widths = [.. columns.Select((_, column) => rows.Max(row => row.Cells[column].Length))];
        return rows.Select(row => string.Join("  ", row.Cells.Select(Pad)).TrimEnd());

        string Pad(string cell, int column) => columns[column].IsNumber ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
    }

    public string ToText(int mostRows)
    {
        var lines = Align(Columns, Rows.Take(mostRows)).Select((line, index) => (index > 0 && Rows[index - 1].IsCritical ? "* " : "  ") + line);
        string[] heading = Note.Length > 0 ? [$"{Title}: {Note}"] : [Title];
        string[] rest = Rows.Length > mostRows ? [$"  and {Rows.Length - mostRows} more"] : [];
        return string.Join('\n', [.. heading, .. Rows.IsEmpty ? [] : lines, .. rest]);
    }
}
