namespace Emu.Frontend.Import;

/// <summary>
/// Yosys gives a block one clock, and forces its other edges into the mould of a single asynchronous load. A block that was
/// rewritten to wait on <c>posedge (^(* emu_edges *){a, ~b})</c> keeps its whole meaning: it runs when any of those bits
/// rises. This puts the list itself on the clock port of everything in such a block.
/// </summary>
internal static class EdgeLists
{
    public const string CellType = "$edges";

    /// <summary>Slang names the flops of <c>$past</c> so. They get only the first edge of the list, which is the clock.</summary>
    private const string PastPrefix = "$past";

    private static readonly string[] ClockPorts = ["CLK", "TRG"];

    public static void Connect(YosysModule module)
    {
        var lists = module.Cells.Where(cell => cell.Type == CellType).ToDictionary(cell => cell["Y"][0], cell => cell["A"]);
        if (module.Cells.RemoveAll(cell => cell.Type == CellType) == 0)
        {
            return;
        }

        foreach (var cell in module.Cells.Where(cell => cell.Role is CellRole.Flop or CellRole.MemoryWrite or CellRole.Task))
        {
            foreach (string port in ClockPorts.Where(cell.Has))
            {
                if (cell[port] is [int clock] && lists.TryGetValue(clock, out int[]? edges))
                {
                    cell[port] = cell.Name.StartsWith(PastPrefix, StringComparison.Ordinal) ? edges[^1..] : edges;
                    cell.Parameters[port + "_POLARITY"] = new string('1', cell[port].Length);
                }
            }
        }
    }
}
