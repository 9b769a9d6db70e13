using System.Runtime.InteropServices;
using Emu.Frontend.Import;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>The net of each node's output, and the way from Yosys's lists of bits to words. Unknown and floating bits are 0.</summary>
internal sealed class NetTable(FlatDesign design, Circuit circuit)
{
    private readonly Logic logic = circuit.Logic;
    private readonly NetId?[] outputs = new NetId?[design.Nodes.Count];
    private readonly NetId?[] zeros = new NetId?[Bits.WordWidth + 1];
    private readonly List<NetId> pieces = [];
    private Source[] gathered = new Source[64];

    /// <summary>The nodes that were read before they had a net, as happens in a loop, and what stood in for them.</summary>
    public OrderedDictionary<int, NetId> Feedback { get; } = [];

    public Logic Logic => logic;

    public NetId this[int node]
    {
        get => outputs[node] ?? ReadEarly(node);
        set => outputs[node] = value;
    }

    public NetId Read(Node node, string port) => Read(node, node.Cell[port]);

    /// <summary>A port, cut or filled with zeros to a width.</summary>
    public NetId Read(Node node, string port, int width) => logic.Resize(Read(node, port), width);

    /// <summary>Whether a one-bit control port is at the level that its polarity parameter gives.</summary>
    public NetId IsActive(Node node, string port)
    {
        var level = Read(node, port);
        return node.Cell.Flag(port + "_POLARITY") ? level : logic.Not(level);
    }

    public NetId Read(Node node, ReadOnlySpan<int> bits) => Read(node.Instance, bits);

    /// <summary>Bits of an instance, or else of the design. No bits at all read as one zero.</summary>
    public NetId Read(Instance? instance, ReadOnlySpan<int> bits)
    {
        if (gathered.Length < bits.Length)
        {
            gathered = new Source[bits.Length];
        }

        var sources = design.Sources;
        for (int index = 0; index < bits.Length; index++)
        {
            gathered[index] = sources[instance is null ? bits[index] : instance.Bits[bits[index]]];
        }

        return bits.IsEmpty ? logic.Bit(false) : Assemble(gathered.AsSpan(0, bits.Length));
    }

    private NetId ReadEarly(int node)
    {
        if (!Feedback.TryGetValue(node, out var placeholder))
        {
            Feedback[node] = placeholder = circuit.Placeholder(design.Nodes[node].Cell.Output.Length);
        }

        return placeholder;
    }

    private NetId Assemble(ReadOnlySpan<Source> sources)
    {
        pieces.Clear();
        while (!sources.IsEmpty)
        {
            pieces.Add(sources[0].IsConstant ? TakeConstant(sources) : TakeSlice(sources));
            sources = sources[logic.WidthOf(pieces[^1])..];
        }

        return pieces.Count == 1 ? pieces[0] : logic.Concat(CollectionsMarshal.AsSpan(pieces));
    }

    private NetId TakeConstant(ReadOnlySpan<Source> sources)
    {
        ulong value = 0;
        int width = 0;
        for (; width < Math.Min(sources.Length, Bits.WordWidth) && sources[width].IsConstant; width++)
        {
            value |= sources[width].Offset == Bit.One ? 1UL << width : 0;
        }

        return value == 0 ? zeros[width] ??= logic.Zero(width) : logic.Constant(width, value);
    }

    /// <summary>Takes consecutive bits of one output, and any repeats of the last.</summary>
    private NetId TakeSlice(ReadOnlySpan<Source> sources)
    {
        var (node, offset) = sources[0];
        int width = 1;
        while (width < sources.Length && sources[width].Node == node && sources[width].Offset == offset + width)
        {
            width++;
        }

        int extended = width;
        while (extended < sources.Length && sources[extended] == sources[width - 1])
        {
            extended++;
        }

        var whole = this[node];
        var slice = width == logic.WidthOf(whole) ? whole : logic.Slice(whole, offset, width);
        return extended == width ? slice : logic.Resize(slice, extended, signed: true);
    }
}
