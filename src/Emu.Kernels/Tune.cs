namespace Emu.Kernels;
internal static class Tune
{
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable("T_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
    public static void Log(string text) { if (Environment.GetEnvironmentVariable("T_LOG") is not null) { Console.Error.WriteLine(text); } }
}
