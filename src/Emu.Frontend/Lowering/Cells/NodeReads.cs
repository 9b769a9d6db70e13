using Emu.Frontend.Import;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>The nodes that a node's output follows, perhaps with repeats. It allocates nothing, since every bit passes through.</summary>
internal struct NodeReads(FlatDesign design, int index)
{
    private readonly Node node = design.Nodes[index];
    private int next;

    public int Current { get; private set; } = Source.NoNode;

    public readonly NodeReads GetEnumerator() => this;

    public bool MoveNext()
    {
        var sources = design.Sources;
        int[] bits = node.Cell.CombinationalInputs;
        while (next < bits.Length)
        {
            int source = sources[node.Global(bits[next++])].Node;
            if (source != Current && source != Source.NoNode)
            {
                Current = source;
                return true;
            }
        }

        return false;
    }
}
