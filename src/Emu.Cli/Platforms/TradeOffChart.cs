using Emu.Fpga.Mapping;
using Emu.Runtime.Reporting;

namespace Emu.Cli.Platforms;

/// <summary>The rate of each trial against its devices, on a logarithmic scale, with a line for each width of links.</summary>
internal sealed class TradeOffChart(Sweep sweep)
{
    private const double Left = 80;
    private const double Right = 700;
    private const double Top = 20;
    private const double Bottom = 280;

    private static readonly string[] Colours = ["#3b82c4", "#d9822b", "#3f9d6b", "#9a63c7", "#8a8f98"];

    private readonly Trial[] fitting = [.. sweep.Trials.Where(trial => trial.Plan is not null)];
    private readonly int[] counts = [.. sweep.Trials.Select(trial => trial.Devices).Distinct().Order()];

    private int[] Widths => [.. fitting.Where(trial => trial.Devices > 1).Select(trial => trial.LinkPins).Distinct().OrderDescending()];

    /// <summary>Round rates, from below the slowest trial to above the fastest.</summary>
    private double[] Ticks
    {
        get
        {
            double[] round = [.. Enumerable.Range(0, 11).SelectMany(power => new[] { 1.0, 2, 5 }.Select(digit => digit * Math.Pow(10, power)))];
            var (slowest, fastest) = (fitting.Min(trial => trial.Plan!.CyclesPerSecond), fitting.Max(trial => trial.Plan!.CyclesPerSecond));
            return round[Math.Max(0, Array.FindLastIndex(round, rate => rate < slowest))..(Array.FindIndex(round, rate => rate > fastest) + 1)];
        }
    }

    public Markup ToSvg() => Markup.Of(
        $"""
        <svg class="graph" viewBox="0 0 860 330" width="860" role="img" aria-label="Predicted rate against the number of devices">
        {Ticks.Select(rate => Markup.Of($"""<path class="rule" d="M{Left} {Y(rate)}H{Right}"/><text x="{Left - 8}" y="{Y(rate)}" text-anchor="end">{Quantity.Rate(rate)}</text>"""))}
        {counts.Select(count => Markup.Of($"""<text x="{X(count)}" y="{Bottom + 16}" text-anchor="middle">{count}</text>"""))}
        <text x="{(Left + Right) / 2}" y="{Bottom + 38}" text-anchor="middle">devices</text>
        {Widths.Select(Line)}
        {fitting.Select(Point)}
        </svg>
        """);

    private double X(int devices) => Left + ((Right - Left) * (devices - counts[0] + 0.5) / (counts[^1] - counts[0] + 1));

    private double Y(double rate) => Bottom - ((Bottom - Top) * Math.Log(rate / Ticks[0]) / Math.Log(Math.Max(2, Ticks[^1] / Ticks[0])));

    private string ColourOf(int pins) => Colours[Math.Max(0, Array.IndexOf(Widths, pins)) % Colours.Length];

    private Markup Line(int pins, int order)
    {
        var points = fitting.Where(trial => trial.Devices > 1 && trial.LinkPins == pins)
            .Select(trial => Markup.Of($"{X(trial.Devices)},{Y(trial.Plan!.CyclesPerSecond)} "));
        return Markup.Of(
            $"""
            <polyline fill="none" stroke="{ColourOf(pins)}" stroke-width="1.5" points="{Markup.Concat(points)}"/>
            <circle cx="{Right + 30}" cy="{Top + (22.0 * order)}" r="5" fill="{ColourOf(pins)}"/>
            <text x="{Right + 42}" y="{Top + (22.0 * order)}">{pins} pins a link</text>
            """);
    }

    private Markup Point(Trial trial)
    {
        var plan = trial.Plan!;
        var (x, y, colour) = (X(trial.Devices), Y(plan.CyclesPerSecond), ColourOf(trial.LinkPins));
        return Markup.Of(
            $"""
            {(trial == sweep.Chosen ? Markup.Of($"""<circle class="chosen" cx="{x}" cy="{y}" r="10"/>""") : Markup.Empty)}
            <circle cx="{x}" cy="{y}" r="5" stroke="{colour}" stroke-width="1.5" fill="{(sweep.IsTradeOff(trial) ? colour : "var(--paper)")}">
            <title>{Quantity.Count(trial.Devices, "device")}: {Quantity.Rate(plan.CyclesPerSecond)}, the fullest at {Quantity.Share(plan.Fullest)}</title>
            </circle>
            """);
    }
}
