using Emu.Netlists.State;

namespace Emu.Planning.Lookahead;

/// <summary>The registers that lookahead adds to a partition. They are no part of the design's state.</summary>
internal static class HelperRegisters
{
    private const string Prefix = "$lookahead.";

    /// <summary>A name that no RTL can give, for the register with this index in its partition.</summary>
    public static string NameFor(int index) => $"{Prefix}{index}";

    public static bool Contains(Register register) => register.Name.StartsWith(Prefix, StringComparison.Ordinal);
}
