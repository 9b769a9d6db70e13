namespace Emu.Frontend.Import;

/// <summary>Notes on each port of a memory whether its address is signed, where <see cref="Rewrites.ArrayIndices"/> has marked that.</summary>
internal static class IndexSigns
{
    /// <summary>A marked operator has this parameter, and a port gets it. Without it, the sign is unknown.</summary>
    public const string Parameter = "INDEX_SIGNED";

    public static void Note(YosysModule module)
    {
        var marks = module.Cells.Where(cell => cell.Type == "$pos" && cell.Parameters.ContainsKey(Parameter)).ToLookup(cell => cell["Y"].FirstOrDefault());
        foreach (var port in module.Cells.Where(cell => marks.Count > 0 && cell.Role is CellRole.MemoryRead or CellRole.MemoryWrite))
        {
            if (marks[port["ADDR"].FirstOrDefault()].FirstOrDefault(cell => cell["Y"].SequenceEqual(port["ADDR"])) is { } mark)
            {
                port.Parameters[Parameter] = mark.Parameters[Parameter];
            }
        }
    }
}
