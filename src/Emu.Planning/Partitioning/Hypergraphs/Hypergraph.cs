namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>Weighted vertices, and edges that each join two or more. An edge costs its price for every part beyond its first.</summary>
internal sealed class Hypergraph
{
    /// <summary>In <see cref="Fixed"/>, a vertex that may go anywhere. In a map of vertices, one that is left out.</summary>
    public const int None = -1;

    /// <summary>An edge with more members, such as a reset, says little about which of them belong together.</summary>
    public const int LargeEdge = 48;

    public Hypergraph(long[] weights, int[] fixedParts, EdgeSet edges)
    {
        Weights = weights;
        Fixed = fixedParts;
        Members = edges.Members;
        Prices = [.. edges.Prices];
        EdgesAt = Members.Transpose(weights.Length);
        TotalWeight = weights.Sum();
    }

    public int Size => Weights.Length;

    public long[] Weights { get; }

    public long TotalWeight { get; }

    /// <summary>For each vertex, the part that it must be in.</summary>
    public int[] Fixed { get; }

    /// <summary>For each edge, its vertices.</summary>
    public Lists Members { get; }

    public long[] Prices { get; }

    /// <summary>For each vertex, its edges.</summary>
    public Lists EdgesAt { get; }

    /// <summary>The graph in which each vertex has become the one that the map gives. They are numbered without gaps.</summary>
    public Hypergraph Contract(int[] map)
    {
        long[] weights = new long[map.DefaultIfEmpty(None).Max() + 1];
        int[] fixedParts = [.. Enumerable.Repeat(None, weights.Length)];
        for (int vertex = 0; vertex < Size; vertex++)
        {
            if (map[vertex] != None)
            {
                weights[map[vertex]] += Weights[vertex];
                fixedParts[map[vertex]] = Math.Max(fixedParts[map[vertex]], Fixed[vertex]);
            }
        }

        var edges = new EdgeSet();
        var members = new List<int>();
        for (int edge = 0; edge < Prices.Length; edge++)
        {
            members.Clear();
            foreach (int vertex in Members[edge])
            {
                if (map[vertex] != None)
                {
                    members.Add(map[vertex]);
                }
            }

            edges.Add(members, Prices[edge]);
        }

        return new Hypergraph(weights, fixedParts, edges);
    }
}
