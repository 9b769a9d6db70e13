using System.Globalization;
using Emu.Cluster.V1;
using Emu.Runtime.Reporting;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Dashboard;

/// <summary>The small parts that the pages share.</summary>
internal static class Widgets
{
    public static Markup Badge<T>(T state)
        where T : struct, System.Enum => Markup.Of($"<span class=\"badge {state.ToWord()}\">{state.ToWord()}</span>");

    public static Markup Tile(string label, string figure, string note = "") =>
        Markup.Of($"<div class=\"tile\"><span>{label}</span><b>{figure}</b><small>{note}</small></div>");

    public static Markup Bar(double share) => Markup.Of($"<progress max=\"100\" value=\"{100 * Math.Clamp(share, 0, 1)}\"></progress>");

    public static Markup Progress(JobSummary job) => job.CycleLimit > 0 ? Bar((double)job.Cycles / job.CycleLimit) : Markup.Empty;

    public static Markup LinkTo(long job, string text) => Markup.Of($"<a href=\"/jobs/{job}\">{text}</a>");

    public static Markup Banner(Report report) => Markup.Of(
        $"<p class=\"banner {report.Level.ToWord()}\"><b>{report.ToDiagnostic().Id}</b> {report.Message}<br><small>{report.Help}</small></p>");

    /// <summary>A heading that starts with <c>#</c> is that of a column of numbers.</summary>
    public static Markup Table(string[] headings, IEnumerable<object[]> rows)
    {
        var heads = headings.Select(heading => Markup.Of($"<th class=\"{ClassOf(heading)}\">{heading.TrimStart('#')}</th>"));
        var lines = rows.Select(row => Markup.Of($"<tr>{row.Zip(headings, Cell)}</tr>"));
        return Markup.Of($"<table>\n<thead><tr>{heads}</tr></thead>\n<tbody>{lines}</tbody>\n</table>");

        static string ClassOf(string heading) => heading.StartsWith('#') ? "number" : "text";

        static Markup Cell(object content, string heading) => Markup.Of($"<td class=\"{ClassOf(heading)}\">{content}</td>");
    }

    public static string Number(long number) => number.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>From a start to an end, or to now if there has been none.</summary>
    public static string Elapsed(Timestamp? start, Timestamp? end, DateTimeOffset now) =>
        start is null ? "" : Span((end?.ToDateTimeOffset() ?? now) - start.ToDateTimeOffset());

    public static string Span(TimeSpan time) => time switch
    {
        { TotalDays: >= 1 } => $"{time.Days} d {time.Hours} h",
        { TotalHours: >= 1 } => $"{time.Hours} h {time.Minutes} min",
        { TotalMinutes: >= 1 } => $"{time.Minutes} min {time.Seconds} s",
        _ => $"{Math.Max(0, time.Seconds)} s",
    };
}
