namespace Emu.Kernels.Activity;

/// <summary>
/// Joins neighbouring clusters, best gain first, while the estimated cost of a step falls and no cycle arises.
/// Clusters that wake together end up together, and busy ones end up in blocks that always run.
/// </summary>
internal static class Merging
{
    private const int MostRounds = 40;
    private const int MostNeighbours = 48;
    private const int SiblingsPerWire = 4;
    private const int MostVisits = 2000;

    /// <summary>Returns the remaining clusters, in dependency order.</summary>
    public static List<Cluster> Apply(List<Cluster> clusters)
    {
        for (int round = 0, merges = 1; round < MostRounds && merges > 0; round++)
        {
            merges = 0;
            foreach (var (left, right, gain) in Candidates(clusters, round).OrderByDescending(candidate => candidate.Gain).ToList())
            {
                var (first, second) = left.Current.Position < right.Current.Position ? (left.Current, right.Current) : (right.Current, left.Current);
                if (first != second && Gain(first, second) >= 0.7 * gain && BringTogether(first, second))
                {
                    Merge(first, second);
                    merges++;
                }
            }

            clusters = [.. clusters.Where(cluster => cluster.MergedInto is null).OrderBy(cluster => cluster.Position)];
        }

        return clusters;
    }

    private static IEnumerable<(Cluster Left, Cluster Right, double Gain)> Candidates(List<Cluster> clusters, int round)
    {
        var pairs = new HashSet<(Cluster, Cluster)>();
        foreach (var cluster in clusters)
        {
            pairs.UnionWith(cluster.After.Take(MostNeighbours).Select(after => (cluster, after)));
            pairs.UnionWith(cluster.Before.Take(MostNeighbours).Select(before => (before, cluster)));
        }

        var groups = clusters.SelectMany(cluster => cluster.Reads).Distinct().Select(wire => (IEnumerable<Cluster>)wire.Readers).Append(clusters);
        foreach (var group in groups)
        {
            // Readers of one wire are likeliest to go together when they wake about as often, or stand close.
            List<Cluster> siblings = [.. group.OrderBy(cluster => round % 2 == 0 ? cluster.Load.When.Share : 0).ThenBy(cluster => cluster.Position)];
            for (int index = 1; index < siblings.Count; index++)
            {
                for (int other = Math.Max(0, index - SiblingsPerWire); other < index; other++)
                {
                    pairs.Add((siblings[other], siblings[index]));
                }
            }
        }

        return pairs.Select(pair => (pair.Item1, pair.Item2, Gain: Gain(pair.Item1, pair.Item2))).Where(candidate => candidate.Gain > 0);
    }

    private static double Gain(Cluster a, Cluster b) => a.IsEarly == b.IsEarly ? a.Load.Cost + b.Load.Cost - Together(a, b).Cost : 0;

    private static Load Together(Cluster a, Cluster b)
    {
        var (small, large) = Size(a) < Size(b) ? (a, b) : (b, a);
        double work = a.Load.Work + b.Load.Work;
        int reads = a.Load.Reads + b.Load.Reads;
        double wakes = a.Load.Wakes + b.Load.Wakes;
        foreach (var wire in small.Reads)
        {
            if (wire.Producer == large || large.Reads.Contains(wire))
            {
                Absorb(wire, wire.Producer == large);
            }
        }

        foreach (var wire in small.Results)
        {
            if (large.Reads.Contains(wire))
            {
                Absorb(wire, isInternal: true);
            }
        }

        return new Load(a.Load.When | b.Load.When, work, reads, wakes);

        void Absorb(Wire wire, bool isInternal)
        {
            reads--;
            wakes -= wire.ChangeRate;

            // Each reader that moves in brings the day nearer when nothing need be published.
            work -= isInternal ? wire.PublishingCost * ShareSaved(wire) : 0;
        }
    }

    private static double ShareSaved(Wire wire) => 1.0 / (wire.Readers.Count * wire.Readers.Count);

    private static int Size(Cluster cluster) => cluster.Reads.Count + cluster.Results.Count;

    /// <summary>
    /// Reorders clusters so that nothing that depends on the first, or that the second depends on, stands between them
    /// (after Pearce and Kelly). Fails when something is both, since the two could then not be one.
    /// </summary>
    private static bool BringTogether(Cluster first, Cluster second)
    {
        if (Between(first, second, cluster => cluster.After) is not { } descendants
            || Between(second, first, cluster => cluster.Before) is not { } ancestors)
        {
            return false;
        }

        List<Cluster> moved = [.. ancestors.OrderBy(cluster => cluster.Position), first, second, .. descendants.OrderBy(cluster => cluster.Position)];
        List<int> positions = [.. moved.Select(cluster => cluster.Position).Order()];
        foreach (var (cluster, position) in moved.Zip(positions))
        {
            cluster.Position = position;
        }

        return true;
    }

    private static HashSet<Cluster>? Between(Cluster from, Cluster to, Func<Cluster, HashSet<Cluster>> next)
    {
        var (low, high) = (Math.Min(from.Position, to.Position), Math.Max(from.Position, to.Position));
        var found = new HashSet<Cluster>();
        var pending = new Stack<Cluster>([from]);
        while (pending.TryPop(out var cluster))
        {
            var neighbours = next(cluster);
            if ((cluster != from && neighbours.Contains(to)) || found.Count > MostVisits)
            {
                return null;
            }

            foreach (var neighbour in neighbours)
            {
                if (neighbour.Position > low && neighbour.Position < high && found.Add(neighbour))
                {
                    pending.Push(neighbour);
                }
            }
        }

        return found;
    }

    private static void Merge(Cluster first, Cluster second)
    {
        var (gone, kept) = Size(first) < Size(second) ? (first, second) : (second, first);
        kept.Load = Together(first, second);
        gone.MergedInto = kept;
        kept.Sinks.AddRange(gone.Sinks);
        foreach (var wire in gone.Results)
        {
            wire.Producer = kept;
            kept.Results.Add(wire);
        }

        foreach (var wire in gone.Reads.Concat(gone.Results.Where(kept.Reads.Contains)).ToList())
        {
            MoveReader(wire, gone, kept);
        }

        Redirect(gone, kept, cluster => cluster.Before, cluster => cluster.After);
        Redirect(gone, kept, cluster => cluster.After, cluster => cluster.Before);
    }

    private static void MoveReader(Wire wire, Cluster gone, Cluster kept)
    {
        if (wire.Producer != kept)
        {
            wire.Readers.Remove(gone);
            wire.Readers.Add(kept);
            kept.Reads.Add(wire);
            return;
        }

        wire.PublishingCost *= 1 - ShareSaved(wire);
        wire.Readers.Remove(gone);
        wire.Readers.Remove(kept);
        kept.Reads.Remove(wire);
        if (wire.Readers.Count == 0)
        {
            kept.Results.Remove(wire);
        }
    }

    private static void Redirect(Cluster gone, Cluster kept, Func<Cluster, HashSet<Cluster>> forward, Func<Cluster, HashSet<Cluster>> backward)
    {
        foreach (var neighbour in forward(gone))
        {
            backward(neighbour).Remove(gone);
            if (neighbour != kept)
            {
                backward(neighbour).Add(kept);
                forward(kept).Add(neighbour);
            }
        }
    }
}
