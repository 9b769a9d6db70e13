namespace Emu.Runtime.Partitions;

/// <summary>What two items each pay, in the unit of their costs, for being in different bins.</summary>
internal readonly record struct Tie(int One, int Other, double Cost);

/// <summary>Deals partitions to threads or nodes, so that the slowest has the least to do, hand-overs included.</summary>
internal sealed class Grouping
{
    private const int MostPasses = 8;

    private readonly IReadOnlyList<double> costs;
    private readonly ILookup<int, Tie> ties;
    private readonly int bins;

    private Grouping(IReadOnlyList<double> costs, IEnumerable<Tie> ties, int bins)
    {
        this.costs = costs;
        this.ties = ties.SelectMany(tie => new[] { tie, new Tie(tie.Other, tie.One, tie.Cost) }).ToLookup(tie => tie.One);
        this.bins = bins;
    }

    /// <summary>The bin of each item. No bin stays empty while another has two.</summary>
    public static ImmutableArray<int> Of(IReadOnlyList<double> costs, IEnumerable<Tie> ties, int bins)
    {
        var grouping = new Grouping(costs, ties, bins);
        int[][] starts = costs.Count <= bins ? [grouping.DearestFirst()] : [grouping.DearestFirst(), grouping.Grow()];
        return [.. starts.Select(grouping.Improve).MinBy(chosen => grouping.LoadsOf(chosen).Max())!];
    }

    /// <summary>Each item goes to the lightest bin. This balances well, and ignores the ties.</summary>
    private int[] DearestFirst()
    {
        var loads = new PriorityQueue<int, (double Cost, int Items, int Bin)>(Enumerable.Range(0, bins).Select(bin => (bin, (0.0, 0, bin))));
        int[] chosen = new int[costs.Count];
        foreach (int item in Enumerable.Range(0, costs.Count).OrderByDescending(item => costs[item]))
        {
            loads.TryDequeue(out int bin, out var load);
            loads.Enqueue(bin, (load.Cost + costs[item], load.Items + 1, bin));
            chosen[item] = bin;
        }

        return chosen;
    }

    /// <summary>Fills one bin after another to its share, each time with the item most tied to it, or else to the bins before.</summary>
    private int[] Grow()
    {
        int[] chosen = new int[costs.Count];
        var free = Enumerable.Range(0, costs.Count).ToList();
        var pulls = new (double ToBin, double ToEarlier)[costs.Count];
        for (int bin = 0; bin < bins; bin++)
        {
            int later = bins - 1 - bin;
            double room = free.Sum(item => costs[item]) / (later + 1);
            free.ForEach(item => pulls[item] = (0, pulls[item].ToBin + pulls[item].ToEarlier));
            for (int taken = 0; free.Count > later; taken++)
            {
                int next = free.MaxBy(item => pulls[item]);
                if (taken > 0 && later > 0 && costs[next] / 2 > room)
                {
                    break;
                }

                chosen[next] = bin;
                room -= costs[next];
                free.Remove(next);
                foreach (var tie in ties[next])
                {
                    pulls[tie.Other].ToBin += tie.Cost;
                }
            }
        }

        return chosen;
    }

    /// <summary>Moves single items to a neighbour's bin, while that lightens the heavier of the two.</summary>
    private int[] Improve(int[] chosen)
    {
        double[] loads = LoadsOf(chosen);
        bool hasMoved = true;
        for (int pass = 0; hasMoved && pass < MostPasses; pass++)
        {
            hasMoved = false;
            for (int item = 0; item < chosen.Length; item++)
            {
                hasMoved |= chosen.AsSpan().Count(chosen[item]) > 1 && TryMove(item, chosen, loads);
            }
        }

        return chosen;
    }

    private bool TryMove(int item, int[] chosen, double[] loads)
    {
        int from = chosen[item];
        var tiesByBin = ties[item].AggregateBy(tie => chosen[tie.Other], 0.0, (sum, tie) => sum + tie.Cost).ToDictionary();
        double alone = costs[item] + tiesByBin.Values.Sum();
        double left = loads[from] - alone + (2 * tiesByBin.GetValueOrDefault(from));
        foreach (var (to, tied) in tiesByBin.Where(bin => bin.Key != from))
        {
            double joined = loads[to] + alone - (2 * tied);
            if (Math.Max(left, joined) < Math.Max(loads[from], loads[to]))
            {
                (chosen[item], loads[from], loads[to]) = (to, left, joined);
                return true;
            }
        }

        return false;
    }

    private double[] LoadsOf(int[] chosen)
    {
        double[] loads = new double[bins];
        foreach (var (item, bin) in chosen.Index())
        {
            loads[bin] += costs[item] + ties[item].Where(tie => chosen[tie.Other] != bin).Sum(tie => tie.Cost);
        }

        return loads;
    }
}
