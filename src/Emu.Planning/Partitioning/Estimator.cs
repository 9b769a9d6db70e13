using Emu.Netlists;

namespace Emu.Planning.Partitioning;

/// <summary>Makes the <see cref="Estimate"/> of one layout, in one pass over the design.</summary>
internal sealed class Estimator
{
    /// <summary>Nanoseconds at each end for a token, and for each word in it.</summary>
    private const double PerToken = 20;

    private const double PerWord = 1;

    /// <summary>A short trial cannot tell a link that changes in this share of the steps from a silent one.</summary>
    private const double UnseenChanges = 0.01;

    private readonly WorkGraph work;
    private readonly RegisterChains chains;
    private readonly Layout layout;
    private readonly long[] loads;
    private readonly double[] packing;

    /// <summary>For logic at its home, and below for its copies: the most crossings on a path to it.</summary>
    private readonly int[] levels;

    private readonly Dictionary<(int Node, int Partition), int> copyLevels = [];

    /// <summary>For each net that crosses, whether its destination could work it out alone.</summary>
    private readonly Dictionary<(int Node, int Destination), bool> sent = [];

    private readonly HashSet<(int Source, int Destination, int Level)> channels = [];

    /// <summary>For each pair of partitions, the least lookahead of a net between them.</summary>
    private readonly Dictionary<(int Source, int Destination), int> lookaheads = [];

    /// <summary>The sum, over the nets that cross, of the share of steps in which each changes.</summary>
    private double changes = UnseenChanges;

    private Estimator(WorkGraph work, RegisterChains chains, Layout layout, int count)
    {
        this.work = work;
        this.chains = chains;
        this.layout = layout;
        loads = new long[count];
        packing = new double[count];
        levels = new int[work.Size];
    }

    public static Estimate Of(WorkGraph work, RegisterChains chains, Layout layout, PartitionRequest request) =>
        new Estimator(work, chains, layout, request.Count).Predict(request.Hop);

    private Estimate Predict(double hop)
    {
        for (int node = 0; node < work.Size; node++)
        {
            if (layout.IsUsedAtHome(node))
            {
                int level = Compute(node, layout.Homes[node]);
                levels[node] = work.IsLogic(node) ? level : 0;
            }

            foreach (int partition in layout.CopiesOf(node))
            {
                copyLevels[(node, partition)] = Compute(node, partition);
            }
        }

        int rounds = channels.Select(channel => channel.Level + 1).DefaultIfEmpty().Max();
        return new Estimate(
            work.TotalWeight / WorkGraph.WeightPerNanosecond,
            [.. loads.Select(load => load / WorkGraph.WeightPerNanosecond)],
            rounds,
            packing.Max() + (rounds * hop / Math.Max(LookaheadOnLoops(), 1 / changes)),
            layout.CopyCount);
    }

    /// <summary>Charges a partition for a node and for what it must be sent. Returns the node's level there.</summary>
    private int Compute(int node, int partition)
    {
        loads[partition] += work.Weights[node];
        int level = 0;
        foreach (int driver in work.Reads[node])
        {
            int source = layout.SourceFor(driver, partition);
            if (source != partition)
            {
                Send(driver, node, source, partition);
                level = Math.Max(level, levels[driver] + 1);
            }
            else
            {
                level = Math.Max(level, source == layout.Homes[driver] ? levels[driver] : copyLevels[(driver, partition)]);
            }
        }

        return level;
    }

    private void Send(int driver, int reader, int source, int destination)
    {
        if (!sent.TryGetValue((driver, destination), out bool runsFreely))
        {
            runsFreely = sent[(driver, destination)] = chains.RunsFreely(driver);
            changes += runsFreely ? 0 : work.Changes[driver];
            bool opensChannel = channels.Add((source, destination, levels[driver]));
            double cost = (PerWord * Bits.WordCount(work.WidthOf(driver))) + (opensChannel ? PerToken : 0);
            packing[source] += cost;
            packing[destination] += cost;
        }

        if (!runsFreely)
        {
            int least = lookaheads.GetValueOrDefault((source, destination), RegisterChains.Unlimited);
            lookaheads[(source, destination)] = Math.Min(least, chains.Between(driver, reader));
        }
    }

    /// <summary>A link that is on no loop lets its sender run ahead, so links from partitions that wait for nobody are peeled off.</summary>
    private double LookaheadOnLoops()
    {
        var links = lookaheads.ToList();
        int removed;
        do
        {
            var sources = links.Select(link => link.Key.Source).ToHashSet();
            var destinations = links.Select(link => link.Key.Destination).ToHashSet();
            removed = links.RemoveAll(link => !destinations.Contains(link.Key.Source) || !sources.Contains(link.Key.Destination));
        }
        while (removed > 0);

        return links.Count == 0 ? double.PositiveInfinity : links.Min(link => link.Value);
    }
}
