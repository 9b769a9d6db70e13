using System.Globalization;
using Emu.Planning.Rates;
using Emu.Planning.Sizing;

namespace Emu.Planning.Tests.Rates;

/// <summary>A graph as the literature draws it: <c>a>b:1</c> is an arc with one token and unit delay, and a node fires once an instant.</summary>
internal sealed class PaperGraph
{
    private readonly List<string> nodes = [];
    private readonly Arc[] forward;

    public PaperGraph(string text)
    {
        string[][] arcs = [.. text.Split(' ').Select(arc => arc.Split('>', ':'))];
        forward = [.. arcs.Select(arc => new Arc(NodeOf(arc[0]), NodeOf(arc[1]), long.Parse(arc[2], CultureInfo.InvariantCulture), 1))];
    }

    public MarkedGraph Unbounded => new(nodes.Count, [.. forward, .. nodes.Select((_, node) => new Arc(node, node, 1, 1))]);

    public static string RateOf(Ratio period) => $"{period.Tokens}/{period.Delay}";

    public int NodeOf(string name)
    {
        if (!nodes.Contains(name))
        {
            nodes.Add(name);
        }

        return nodes.IndexOf(name);
    }

    /// <summary>Each arc gets a reverse one, with a token for each free slot. Those come first.</summary>
    public MarkedGraph WithCapacity(int capacity) =>
        new(nodes.Count, [.. forward.Select(arc => new Arc(arc.To, arc.From, capacity - arc.Tokens, 1)), .. Unbounded.Arcs]);

    public FifoSizer SizerFrom(int capacity) =>
        new(WithCapacity(capacity), [.. forward.Select((arc, index) => new Fifo(index, 1, capacity - (int)arc.Tokens, 100))], new Ratio(0));

    /// <summary>The arcs whose capacity is not the given one, as <c>a>d=3</c>.</summary>
    public string Changes(int capacity, ImmutableArray<int> depths) => string.Join(' ', forward
        .Zip(depths, (arc, depth) => (Name: $"{nodes[arc.From]}>{nodes[arc.To]}", Capacity: arc.Tokens + depth))
        .Where(arc => arc.Capacity != capacity)
        .Select(arc => $"{arc.Name}={arc.Capacity}"));
}
