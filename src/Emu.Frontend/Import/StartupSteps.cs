using Emu.Frontend.Lowering;

namespace Emu.Frontend.Import;

/// <summary>
/// An initial block that runs at launch reaches Yosys as one process for each statement, clocked by a wire of its own
/// that never changes. This takes the flops and memory writes of those processes out of the design, as presets, so
/// that they are not second drivers. A variable that nothing else drives becomes a register that holds its value.
/// </summary>
internal static class StartupSteps
{
    /// <summary>The parameter, of a preset or a task, that holds the name of its step's wire.</summary>
    public const string StepParameter = "STEP";

    public const string PresetType = "$preset";

    public static void Detach(YosysModule module)
    {
        var steps = module.Wires
            .Where(wire => wire.Name.Contains(Marks.StepMarker, StringComparison.Ordinal))
            .ToDictionary(wire => wire.Bits[0]);
        if (steps.Count == 0)
        {
            return;
        }

        var detached = new List<YosysCell>();
        for (int index = 0; index < module.Cells.Count; index++)
        {
            var cell = module.Cells[index];
            string port = cell.Role == CellRole.Task ? "TRG" : "CLK";
            if (cell.Role is CellRole.Flop or CellRole.MemoryWrite or CellRole.Task && cell[port] is [int clock] && steps.TryGetValue(clock, out var step))
            {
                if (cell.Role == CellRole.Flop)
                {
                    detached.Add(cell);
                    module.Cells[index] = cell = new YosysCell("", PresetType, cell.Span) { ["TARGET"] = cell["Q"], ["VALUE"] = cell["D"] };
                }

                cell.Role = cell.Role == CellRole.Task ? CellRole.Task : CellRole.Preset;
                cell.Scope = step.Scope;
                cell.Parameters[StepParameter] = step.Name;
            }
        }

        AddHolders(module, detached);
    }

    private static void AddHolders(YosysModule module, List<YosysCell> flops)
    {
        var driven = module.Cells.Where(cell => cell.Role != CellRole.Instance).SelectMany(cell => cell.Output).ToHashSet();
        foreach (var flop in flops.OrderByDescending(flop => flop.Output.Length))
        {
            var undriven = flop.Output.Index().Where(output => !driven.Contains(output.Item)).DistinctBy(output => output.Item);
            foreach (var run in Neighbours.Runs(undriven, output => output.Index))
            {
                int[] bits = [.. run.Select(output => output.Item)];
                driven.UnionWith(bits);
                module.Cells.Add(new YosysCell("", "$dff", flop.Span) { Scope = flop.Scope, ["CLK"] = [Bit.Zero], ["D"] = bits, ["Q"] = bits });
            }
        }
    }
}
