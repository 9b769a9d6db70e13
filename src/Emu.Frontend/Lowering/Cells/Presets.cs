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

        var stateBits = node.Cell["TARGET"]
            .Select((bit, index) => (Source: design.SourceOf(node, bit), Index: index))
            .Where(bit => registers.ContainsKey(bit.Source.Node));
        foreach (var run in Neighbours.Runs(stateBits, bit => bit.Index, bit => (bit.Source.Node, bit.Source.Offset - bit.Index)))
        {
            var (source, index) = run[0];
            var value = nets.Read(node, node.Cell["VALUE"].AsSpan(index, run.Length));
            decoder.Preset(step, registers[source.Node], source.Offset, value, circuit.Builder);
        }
    }
}
