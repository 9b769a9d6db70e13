using System.Globalization;
using Emu.Cluster.V1;
using Emu.Runtime.Reporting;

namespace Emu.Cluster.Dashboard;

/// <summary>A job's rate over its life. The scale starts at zero, so that a dip looks as large as it is.</summary>
internal sealed class RateChart(IReadOnlyList<RateSample> samples)
{
    private const double Width = 640;
    private const double Height = 270;
    private const double Left = 70;
    private const double Right = Width - 24;
    private const double Top = 12;
    private const double Bottom = Height - 28;
    private const int MostSteps = 5;

    private static readonly double[] RoundFactors = [1, 2, 5, 10];
    private static readonly double[] RoundSeconds = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 43200];

    public Markup ToMarkup()
    {
        if (samples.Count < 2)
        {
            return Markup.Of($"<p>There are not yet two samples.</p>");
        }

        double span = Math.Max(1, SecondsAt(samples[^1]));
        double peak = Math.Max(1, samples.Max(sample => sample.CyclesPerSecond));
        double rateStep = RoundUp(peak / MostSteps);
        double timeStep = RoundSeconds.FirstOrDefault(step => step >= span / MostSteps, TimeSpan.SecondsPerDay * DaysToAStep(span));
        double top = rateStep * Math.Ceiling(peak / rateStep);
        var points = samples.Select(sample => Markup.Of($"{X(SecondsAt(sample))},{Y(sample.CyclesPerSecond)}")).ToList();
        var rules = Steps(rateStep, top).Select(rate => Markup.Of(
            $"<path d=\"M {Left} {Y(rate)} H {Right}\"/><text x=\"{Left - 8}\" y=\"{Y(rate)}\" text-anchor=\"end\">{RateLabel(rate)}</text>"));
        var ticks = Steps(timeStep, span).Select(seconds => Markup.Of(
            $"""
            <path d="M {X(seconds)} {Bottom} v 5"/>
            <text x="{X(seconds)}" y="{Bottom + 16}" text-anchor="middle">{TimeLabel(seconds, timeStep)}</text>
            """));
        return Markup.Of(
            $"""
            <svg class="chart" viewBox="0 0 {Width} {Height}" role="img" aria-label="The rate over time, at most {Quantity.Rate(peak)}">
            {rules}
            {ticks}
            <polygon points="{Left},{Bottom} {points} {X(SecondsAt(samples[^1]))},{Bottom}"/>
            <polyline points="{points}"/>
            </svg>
            """);

        double X(double seconds) => Left + ((Right - Left) * seconds / span);

        double Y(double rate) => Bottom - ((Bottom - Top) * rate / top);
    }

    private static double DaysToAStep(double span) => RoundUp(Math.Max(1, span / MostSteps / TimeSpan.SecondsPerDay));

    /// <summary>To 1, 2 or 5 times a power of ten.</summary>
    private static double RoundUp(double value)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return power * RoundFactors.First(factor => factor * power >= value);
    }

    private static IEnumerable<double> Steps(double step, double last) =>
        Enumerable.Range(0, (int)((last / step) + 1.001)).Select(index => index * step);

    private static string RateLabel(double hertz) => hertz switch
    {
        >= 1e6 => Label(hertz / 1e6, "MHz"),
        >= 1e3 => Label(hertz / 1e3, "kHz"),
        _ => Label(hertz, "Hz"),
    };

    private static string TimeLabel(double seconds, double step) => step switch
    {
        >= TimeSpan.SecondsPerDay => Label(seconds / TimeSpan.SecondsPerDay, "d"),
        >= TimeSpan.SecondsPerHour => Label(seconds / TimeSpan.SecondsPerHour, "h"),
        >= TimeSpan.SecondsPerMinute => Label(seconds / TimeSpan.SecondsPerMinute, "min"),
        _ => Label(seconds, "s"),
    };

    private static string Label(double count, string unit) =>
        count == 0 ? "0" : string.Create(CultureInfo.InvariantCulture, $"{count:0.#} {unit}");

    private double SecondsAt(RateSample sample) => (sample.Time - samples[0].Time).ToTimeSpan().TotalSeconds;
}
