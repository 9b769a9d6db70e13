namespace Emu.Cli.Benchmarks;

/// <summary>What one contender measured, round by round.</summary>
internal sealed record Score(string Name)
{
    public List<double> ColdSeconds { get; } = [];

    public List<Lap> Laps { get; } = [];
}

/// <summary>The table of medians. A ratio is the median of the ratios within each round, so that a slow spell of the machine cancels.</summary>
internal static class Scoreboard
{
    private static readonly Column[] Columns =
    [
        new("rate", score => score.Laps.Select(lap => lap.Rate), Quantity.Rate),
        new("cold start", score => score.ColdSeconds, Quantity.Time),
        new("cached start", score => score.Laps.Select(lap => lap.StartSeconds), Quantity.Time),
        new("peak memory", score => score.Laps.Select(lap => (double)lap.PeakBytes), Quantity.Memory),
    ];

    /// <summary>Compares the first score with each of the others.</summary>
    public static string Format(IReadOnlyList<Score> scores)
    {
        var subject = scores[0];
        string[][] rows =
        [
            ["", .. Columns.Select(column => column.Title)],
            .. scores.Select(score => Row(score.Name, column => column.Figures(score), column => column.Unit)),
            .. scores.Skip(1).Select(other => Row(
                $"ratio to {other.Name}",
                column => column.Figures(subject).Zip(column.Figures(other), (ours, theirs) => ours / theirs),
                _ => ratio => $"{Quantity.Digits(ratio)}x")),
        ];
        int width = rows.Max(row => row[0].Length);
        return string.Join('\n', rows.Select(row => row[0].PadRight(width) + string.Concat(row[1..].Select(cell => $"{cell,14}"))));
    }

    private static string[] Row(string title, Func<Column, IEnumerable<double>> figures, Func<Column, Func<double, string>> unit) =>
        [title, .. Columns.Select(column => Median(figures(column)) is var median && double.IsNormal(median) ? unit(column)(median) : "-")];

    private static double Median(IEnumerable<double> figures)
    {
        double[] sorted = [.. figures.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private sealed record Column(string Title, Func<Score, IEnumerable<double>> Figures, Func<double, string> Unit);
}
