namespace Emu.Runtime.Reporting;

/// <summary>Figures as people read them: about three digits, and a unit.</summary>
internal static class Quantity
{
    public static string Rate(double hertz) => hertz switch
    {
        >= 1e6 => $"{Digits(hertz / 1e6)} MHz",
        >= 1e3 => $"{Digits(hertz / 1e3)} kHz",
        _ => $"{Digits(hertz)} Hz",
    };

    public static string Time(double seconds) => seconds < 1 ? $"{Digits(seconds * 1e3)} ms" : $"{Digits(seconds)} s";

    public static string Nanoseconds(double nanoseconds) => nanoseconds switch
    {
        >= 1e6 => Time(nanoseconds / 1e9),
        >= 1e3 => $"{Digits(nanoseconds / 1e3)} us",
        > 0 => $"{nanoseconds:0.#} ns",
        _ => "0",
    };

    public static string Share(double share) => share is > 0 and < 0.01 ? "<1%" : $"{100 * share:F0}%";

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    public static string Memory(double bytes) => $"{Digits(bytes / (1 << 20))} MiB";

    public static string Digits(double value) => value switch
    {
        >= 100 => $"{value:F0}",
        >= 10 => $"{value:F1}",
        _ => $"{value:F2}",
    };
}
