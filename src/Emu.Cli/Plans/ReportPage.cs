using Emu.Runtime.Forecasting;

namespace Emu.Cli.Plans;

/// <summary>The report: one page with no script, which loads nothing.</summary>
internal sealed class ReportPage(Findings findings)
{
    private const string LoadNote = "load is the share of the time in which a partition computes; the bars compare each with the busiest";

    private readonly PlanText text = new(findings);
    private readonly Assessment plan = findings.Chosen.Assessment;

    public override string ToString() => Markup.Of(
        $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>Emu plan for {text.Title}</title>
        <style>
        {Markup.PageStyle}{Markup.OfResource<ReportPage>("Report.css")}</style>
        </head>
        <body>
        <h1>{text.Title}</h1>
        <dl>{text.Facts.Select(fact => Markup.Of($"<dt>{fact.Label}</dt><dd>{fact.Text}</dd>"))}</dl>
        {Section(text.Comparison)}
        {Section(text.Advice)}
        <section>
        <h2>Partition graph</h2>
        <p>{GraphNote}</p>
        {PlanGraph.Of(plan, text.CriticalPartitions, text.CriticalChannels).ToSvg()}
        </section>
        {(text.IsCut ? Schedule() : Markup.Empty)}
        {Section(text.IsCut ? text.Loop : null)}
        {Section(text.Partitions with { Note = LoadNote }, [.. text.ByLoad.Select(LoadBar)])}
        {Section(plan.Plan.Channels.IsEmpty ? null : text.Channels)}
        </body>
        </html>

        """).ToString();

    private string GraphNote => text.CriticalPartitions.Count > 0
        ? "The critical loop is red and bold. An arrow stands for all the channels from one partition to another; point at it for their signals."
        : "No loop is critical, since the cores are the limit. An arrow stands for all the channels from one partition to another.";

    /// <param name="table">Null for none.</param>
    /// <param name="pictures">One for the end of each row, or none.</param>
    private static Markup Section(Table? table, Markup[]? pictures = null)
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

    private static Markup Note(string note) =>
        note is [var first, .. var rest] ? Markup.Of($"<p>{char.ToUpperInvariant(first)}{rest}.</p>") : Markup.Empty;

    private Markup Schedule() => Markup.Of(
        $"""
        <section>
        <h2>Schedule</h2>
        {Note($"{text.Schedule.Note}. A bar is time spent computing")}
        {new ScheduleChart(plan, text).ToMarkup()}
        </section>
        """);

    private Markup LoadBar(int partition)
    {
        double width = 100.0 * plan.Host.Costs[partition] / plan.Host.Costs.Max();
        return Markup.Of($"<td class=\"picture\"><div class=\"track\"><div class=\"bar\" style=\"width: {width}%\"></div></div></td>");
    }
}
