using Emu.Netlists;

namespace Emu.Frontend.Import;

/// <summary>One instance of a module: how its bits and scopes are numbered in the whole design.</summary>
internal sealed class Instance(YosysModule module, int[] bits, int[] scopes)
{
    public YosysModule Module { get; } = module;

    public int[] Bits { get; } = bits;

    public int[] Scopes { get; } = scopes;

    /// <summary>The number in the netlist of its first memory.</summary>
    public int FirstMemory { get; set; }
}

/// <summary>A cell of one instance. Without an instance, flattening made the cell, and its bits and scope are the design's.</summary>
internal readonly record struct Node(YosysCell Cell, Instance? Instance)
{
    public Origin Origin => new(Instance?.Scopes[Cell.Scope] ?? Cell.Scope, Cell.Span);

    public int Global(int bit) => Instance is null ? bit : Instance.Bits[bit];
}

/// <summary>Where a bit comes from: a bit of a node's output, or else a constant, which the offset then names.</summary>
internal readonly record struct Source(int Node, int Offset)
{
    public const int NoNode = -1;

    public bool IsConstant => Node == NoNode;

    public static Source Constant(int bit) => new(NoNode, bit);
}

/// <summary>An output of the netlist, on bits of the design.</summary>
internal sealed record FlatOutput(string Name, int[] Bits, Origin Origin);

/// <summary>The whole hierarchy as one graph of cells. Instances share their module's cells, so it stays small.</summary>
internal sealed class FlatDesign
{
    public List<Scope> Scopes { get; } = [];

    public List<Instance> Instances { get; } = [];

    /// <summary>In source order.</summary>
    public List<Node> Nodes { get; } = [];

    public List<FlatOutput> Outputs { get; } = [];

    /// <summary>By bit of the design.</summary>
    public Source[] Sources { get; set; } = [];

    /// <summary>For each conflict node, the places of its drivers.</summary>
    public Dictionary<int, Origin[]> Conflicts { get; } = [];

    /// <summary>The nodes that drive nothing but conflicts.</summary>
    public HashSet<int> Overridden { get; } = [];

    public int Add(YosysCell cell, Instance? instance = null)
    {
        Nodes.Add(new Node(cell, instance));
        return Nodes.Count - 1;
    }

    public Source SourceOf(Node node, int bit) => Sources[node.Global(bit)];

    /// <summary>The innermost instance that contains both. A parent is numbered before its children.</summary>
    public int CommonScope(int a, int b) => a == b ? a : CommonScope(Math.Min(a, b), Scopes[Math.Max(a, b)].Parent);

    /// <summary>The path of an instance, with the top's name in front.</summary>
    public static string PathOf(IReadOnlyList<Scope> scopes, int scope) =>
        scope == 0 ? scopes[0].Name : $"{PathOf(scopes, scopes[scope].Parent)}.{scopes[scope].Name}";

    /// <summary>That of an instance of this design, or of something in it.</summary>
    public string PathOf(int scope, string? name = null) => name is null ? PathOf(Scopes, scope) : $"{PathOf(Scopes, scope)}.{name}";

    /// <summary>For each of these nodes, the names of the wires that carry its output. This searches the whole design.</summary>
    public ILookup<int, string> NamesOf(IReadOnlySet<int> nodes) => Instances
        .SelectMany(instance => instance.Module.Wires.SelectMany(wire => wire.Bits
            .Select(bit => Sources[instance.Bits[bit]].Node)
            .Where(nodes.Contains)
            .Distinct()
            .Select(node => (Node: node, Name: PathOf(instance.Scopes[wire.Scope], wire.Name)))))
        .ToLookup(entry => entry.Node, entry => entry.Name);
}
