using Emu.Runtime.Forecasting;

namespace Emu.Cli.Plans;

/// <summary>One period of the schedule, with a lane for each partition and a bar wherever it computes.</summary>
internal sealed class ScheduleChart(Assessment plan, PlanText text)
{
    private const int Ticks = 4;

    /// <summary>In per cent of the period. Steps that are narrower than this are drawn as one, unless a pause parts them.</summary>
    private const double Narrowest = 0.5;
    private const double ShortestPause = 0.1;

    private readonly double period = plan.Schedule.Period;

    public Markup ToMarkup()
    {
        double origin = Origin();
        var ticks = Enumerable.Range(0, Ticks + 1).Select(
            tick => Markup.Of($"<span><i>{Quantity.Nanoseconds(period * tick / Ticks)}</i></span>"));
        var lanes = plan.PartitionNames.Select((name, partition) => Markup.Of(
            $"""
            <tr class="{(text.CriticalPartitions.Contains(partition) ? "critical" : "")}"><td class="text">{name}</td>
            <td class="picture"><div class="track">{Bars(partition, origin).Select(ToMarkup)}</div></td></tr>
            """));
        return Markup.Of(
            $"""
            <table class="schedule">
            <thead><tr><th>partition</th><th><div class="axis">{ticks}</div></th></tr></thead>
            <tbody>{lanes}</tbody>
            </table>
            """);
    }

    private static Markup ToMarkup((double Start, double End) bar) =>
        Markup.Of($"<div class=\"bar\" style=\"left: {bar.Start}%; width: {bar.End - bar.Start}%\"></div>");

    private double InPeriod(double time) => ((time % period) + period) % period;

    private IEnumerable<double> StartsOf(int partition) =>
        text.PhasesOf(partition).Select(end => InPeriod(end - plan.Host.Costs[partition]));

    /// <summary>The chart begins after the longest lull, so that its edge cuts no burst in two.</summary>
    private double Origin()
    {
        double[] starts = [.. Enumerable.Range(0, plan.Plan.Partitions.Length).SelectMany(StartsOf).Order()];
        return starts.Zip(starts.Prepend(starts[^1] - period)).MaxBy(pair => pair.First - pair.Second).First;
    }

    /// <summary>A step that runs on into the next period shows at both ends.</summary>
    private List<(double Start, double End)> Bars(int partition, double origin)
    {
        double width = 100 * plan.Host.Costs[partition] / period;
        var starts = StartsOf(partition).Select(start => 100 * InPeriod(start - origin) / period)
            .SelectMany(start => start + width > 100 + ShortestPause ? new[] { start - 100, start } : [start]);
        var bars = new List<(double Start, double End)>();
        foreach (double start in starts.Order())
        {
            if (width < Narrowest && bars.Count > 0 && start - bars[^1].End < ShortestPause)
            {
                bars[^1] = (bars[^1].Start, start + width);
            }
            else
            {
                bars.Add((start, start + width));
            }
        }

        return bars;
    }
}
