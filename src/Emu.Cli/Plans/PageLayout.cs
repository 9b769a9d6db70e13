using Emu.Cli.Terminal;
using Emu.Runtime.Reporting;

namespace Emu.Cli.Plans;

/// <summary>The frame and the tables of a plan's report: one page with no script, which loads nothing.</summary>
internal static class PageLayout
{
    public static string Page(string title, IEnumerable<(string Label, string Text)> facts, Markup body) => Markup.Of(
        $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>Emu plan for {title}</title>
        <style>
        {Markup.PageStyle}{Markup.OfResource<ReportPage>("Report.css")}</style>
        </head>
        <body>
        <h1>{title}</h1>
        <dl>{facts.Select(fact => Markup.Of($"<dt>{fact.Label}</dt><dd>{fact.Text}</dd>"))}</dl>
        {body}
        </body>
        </html>

        """).ToString();

    /// <param name="table">Null for none.</param>
    /// <param name="pictures">One for the end of each row, or none.</param>
    public static Markup Section(Table? table, Markup[]? pictures = null)
    {
        if (table is null)
        {
            return Markup.Empty;
        }

        var heads = table.Columns.Select(column => Markup.Of($"<th class=\"{ClassOf(column)}\">{column.Title}</th>"));
        var over = pictures is null ? Markup.Empty : Markup.Of($"<th></th>");
        var rows = table.Rows.Select(
            (row, index) => Markup.Of($"<tr class=\"{(row.IsCritical ? "critical" : "")}\">{Cells(row)}{pictures?[index]}</tr>"));
        var grid = table.Rows.IsEmpty
            ? Markup.Empty
            : Markup.Of($"<table>\n<thead><tr>{heads}{over}</tr></thead>\n<tbody>{rows}</tbody>\n</table>");
        return Markup.Of($"<section>\n<h2>{table.Title}</h2>\n{Note(table.Note)}\n{grid}\n</section>");

        IEnumerable<Markup> Cells(Row row) =>
            row.Cells.Zip(table.Columns, (cell, column) => Markup.Of($"<td class=\"{ClassOf(column)}\">{cell}</td>"));

        static string ClassOf(Column column) => column.IsNumber ? "number" : "text";
    }

    public static Markup Note(string note) =>
        note is [var first, .. var rest] ? Markup.Of($"<p>{char.ToUpperInvariant(first)}{rest}.</p>") : Markup.Empty;
}
