using Emu.Frontend.Import;
using Emu.Netlists;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>Finds the state that each preset assigns. Bits that logic drives are no state, and lose their preset, as in a simulator.</summary>
internal sealed class Presets(FlatDesign design, Circuit circuit, NetTable nets, MemoryPorts memories, IPresetDecoder decoder)
{
    public void Decode(Node node, IReadOnlyDictionary<int, NetId> registers)
    {
        var step = new StepName(node.Origin.Scope, node.Cell.Text(StartupSteps.StepParameter));
        if (node.Cell.Type != StartupSteps.PresetType)
        {
            foreach (var write in memories.WritesOf(node))
            {
                decoder.Preset(step, write, circuit.Builder);
            }

            return;
        }

        var runs = node.Cell["TARGET"]
            .Select((bit, index) => (Source: design.SourceOf(node, bit), Index: index))
            .Where(entry => registers.ContainsKey(entry.Source.Node))
            .Select((entry, kept) => (entry.Source, entry.Index, Gap: entry.Index - kept))
            .GroupBy(entry => (entry.Source.Node, entry.Source.Offset - entry.Index, entry.Gap));
        foreach (var run in runs)
        {
            var (source, index, _) = run.First();
            var value = nets.Read(node, node.Cell["VALUE"].AsSpan(index, run.Count()));
            decoder.Preset(step, registers[source.Node], source.Offset, value, circuit.Builder);
        }
    }
}
