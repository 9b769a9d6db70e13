namespace Emu.Runtime.Partitions;

internal static class Balance
{
    /// <summary>Gives each item a bin: the dearest first, each to the lightest bin. No bin stays empty while another has two.</summary>
    public static ImmutableArray<int> Spread(IReadOnlyList<double> costs, int bins)
    {
        var loads = new PriorityQueue<int, (double Cost, int Items, int Bin)>(Enumerable.Range(0, bins).Select(bin => (bin, (0.0, 0, bin))));
        int[] chosen = new int[costs.Count];
        foreach (int item in Enumerable.Range(0, costs.Count).OrderByDescending(item => costs[item]))
        {
            loads.TryDequeue(out int bin, out var load);
            loads.Enqueue(bin, (load.Cost + costs[item], load.Items + 1, bin));
            chosen[item] = bin;
        }

        return [.. chosen];
    }
}
