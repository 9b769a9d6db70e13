namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>Collects edges. Those with the same members become one, and those with a single member vanish.</summary>
internal sealed class EdgeSet
{
    private readonly Dictionary<ulong, int> byHash = [];

    public Lists Members { get; } = new();

    public List<long> Prices { get; } = [];

    /// <param name="vertices">In any order, with any repeats. The list is scrambled.</param>
    /// <param name="price">What it costs to cut the edge.</param>
    public void Add(List<int> vertices, long price)
    {
        var members = Lists.Distinct(vertices);
        if (members.Length < 2)
        {
            return;
        }

        ulong hash = 0;
        foreach (int member in members)
        {
            hash = (hash + (uint)member + 1) * 0x9E3779B97F4A7C15;
        }

        if (byHash.TryGetValue(hash, out int twin) && Members[twin].SequenceEqual(members))
        {
            Prices[twin] += price;
            return;
        }

        byHash[hash] = Prices.Count;
        Members.Add(members);
        Prices.Add(price);
    }
}
