using Emu.Runtime.Forecasting;
using static Emu.Cli.Plans.PageLayout;

namespace Emu.Cli.Plans;

/// <summary>The report of a cut.</summary>
internal sealed class ReportPage(Findings findings)
{
    private const string LoadNote = "load is the share of the time in which a partition computes; the bars compare each with the busiest";

    private readonly PlanText text = new(findings);
    private readonly Assessment plan = findings.Chosen.Assessment;

    public override string ToString() => Page(text.Title, text.Facts, Markup.Of(
        $"""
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
        """));

    private string GraphNote => text.CriticalPartitions.Count > 0
        ? "The critical loop is red and bold. An arrow stands for all the channels from one partition to another; point at it for their signals."
        : "No loop is critical, since the cores are the limit. An arrow stands for all the channels from one partition to another.";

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
