namespace Emu.Frontend.Lowering;

/// <summary>What the lowering asks of Yosys. Nothing here optimises: Yosys would treat uninitialised state as free to choose.</summary>
internal static class YosysRecipe
{
    /// <summary>The <c>read_slang</c> option to try first.</summary>
    public const string HierarchyOptions = "--best-effort-hierarchy";

    /// <summary>The commands between <c>read_slang</c> and <c>write_json</c>.</summary>
    public static ImmutableArray<string> Passes { get; } = [];
}
