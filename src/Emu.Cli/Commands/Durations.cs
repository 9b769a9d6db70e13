using System.Globalization;

namespace Emu.Cli.Commands;

/// <summary>Times as people write them, such as <c>2ms</c>.</summary>
internal static class Durations
{
    /// <summary>Longer names first, since many end in <c>s</c>.</summary>
    private static readonly (string Name, decimal Nanoseconds)[] Units =
        [("ns", 1), ("us", 1e3m), ("µs", 1e3m), ("ms", 1e6m), ("s", 1e9m), ("min", 6e10m), ("h", 3.6e12m)];

    /// <summary>A number and its unit, or null if it is anything else, or too long.</summary>
    public static TimeSpan? Parse(string text, TimeSpan longest)
    {
        var (unit, scale) = Units.FirstOrDefault(unit => text.EndsWith(unit.Name, StringComparison.Ordinal));
        const NumberStyles Style = NumberStyles.AllowDecimalPoint | NumberStyles.AllowTrailingWhite;
        return unit is not null
            && decimal.TryParse(text[..^unit.Length], Style, CultureInfo.InvariantCulture, out decimal count)
            && count <= (decimal)longest.TotalNanoseconds / scale
            ? TimeSpan.FromTicks((long)Math.Ceiling(count * scale / TimeSpan.NanosecondsPerTick))
            : null;
    }
}
