namespace Emu.Netlists;

/// <summary>
/// A signal shows its value at the start of a step. Where a step is a whole cycle, waves also need its value between the
/// rising and the falling edge. On request, a netlist has that as a second signal, under a name that no RTL can give.
/// </summary>
internal static class HighPhase
{
    private const string Suffix = " (clock high)";

    public static string NameFor(string signal) => signal + Suffix;

    /// <summary>The signal whose high phase this name stands for, or null for any other name.</summary>
    public static string? SignalOf(string name) => name.EndsWith(Suffix, StringComparison.Ordinal) ? name[..^Suffix.Length] : null;
}
