using System.Globalization;

namespace Emu.Cluster.Access;

/// <summary>Sizes as people write them, such as <c>512MiB</c> or <c>1.5 GB</c>.</summary>
internal static class ByteSize
{
    private const string Prefixes = "KMGT";

    /// <summary>A lone letter is binary, as it is to systemd and Docker.</summary>
    public static long? Parse(string text)
    {
        string digits = new([.. text.TakeWhile(letter => char.IsAsciiDigit(letter) || letter is '.' or '_')]);
        decimal? scale = text[digits.Length..].Trim().ToUpperInvariant() switch
        {
            "" or "B" => 1,
            [var prefix, 'B'] => Scale(1000, prefix),
            [var prefix, .. "" or "I" or "IB"] => Scale(1024, prefix),
            _ => null,
        };
        bool isNumber = decimal.TryParse(
            digits.Replace("_", "", StringComparison.Ordinal), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal count);
        return isNumber && scale is not null && count <= long.MaxValue / scale ? (long)(count * scale) : null;
    }

    public static string Format(long bytes)
    {
        int power = Math.Min(Prefixes.Length, (int)long.Log2(Math.Max(bytes, 1)) / 10);
        return power == 0
            ? $"{bytes} bytes"
            : string.Create(CultureInfo.InvariantCulture, $"{bytes / Math.Pow(1024, power):0.##} {Prefixes[power - 1]}iB");
    }

    private static decimal? Scale(int radix, char prefix) =>
        Prefixes.IndexOf(prefix, StringComparison.Ordinal) is >= 0 and var index ? (decimal)Math.Pow(radix, index + 1) : null;
}
