using Emu.Planning.Partitioning.Hypergraphs;

namespace Emu.Planning.Partitioning;

/// <summary>A layout with its price.</summary>
internal sealed record Candidate(Layout Layout, Estimate Estimate);

/// <summary>
/// Cuts a design at several grains and tolerances, with and without copies, and keeps the cut with the least predicted time.
/// The price of edges only leads the hypergraph partitioner to good candidates; the estimate chooses among them.
/// </summary>
internal sealed class Search(WorkGraph work, PartitionRequest request, int[] pins, CancellationToken cancellation)
{
    /// <summary>The imbalance that a cut should stay within.</summary>
    private const double Balanced = 0.10;

    private const double WellBalanced = 0.04;

    /// <summary>A finer grain must be this much faster to be worth cutting through more instances.</summary>
    private const double FinerGrainMargin = 1.05;

    /// <summary>So must a later try at the same grain, which has no reason to be better.</summary>
    private const double RetryMargin = 1.03;

    /// <summary>A grain gets further tries while their vertices add up to no more than this.</summary>
    private const int Effort = 200_000;

    private const int MostRebalancings = 4;

    private static readonly Tolerance[] Tries =
        [new(0.02, Lenient: true), new(0.08, Lenient: true), new(0.02, Lenient: false), new(0.05, Lenient: false)];

    private readonly RegisterChains chains = new(work);

    /// <summary>The estimate charges for the time that copies take. This bounds the memory and the code.</summary>
    private int CopyBudget => Math.Max(20_000, work.LogicCount / 4);

    public Candidate Run()
    {
        var grains = new Grains(work, pins, request.Count);
        Candidate? best = null;
        foreach (int[] grain in grains.CoarseToFine())
        {
            best = Better(best, CutAt(grain), FinerGrainMargin);
            if (IsGoodEnough(best.Estimate))
            {
                break;
            }
        }

        return best!.Estimate.Used == request.Count ? best : Better(best, CutAt(grains.Finest), FinerGrainMargin);
    }

    /// <summary>
    /// The user asked for this many partitions, so a cut must not win by leaving some with little to do, as it could
    /// where cutting does not pay: beyond <see cref="Balanced"/>, imbalance counts against it once more.
    /// </summary>
    private static Candidate Better(Candidate? holder, Candidate challenger, double margin)
    {
        return holder is null || Rank(challenger.Estimate, margin).CompareTo(Rank(holder.Estimate, 1)) < 0 ? challenger : holder;

        static (int, double) Rank(Estimate estimate, double handicap) =>
            (-estimate.Used, handicap * estimate.Time * (1 + Math.Max(0, estimate.Imbalance - Balanced)));
    }

    private bool IsGoodEnough(Estimate estimate) =>
        estimate is { Imbalance: <= WellBalanced, Rounds: <= 1, Copies: 0 }
        && estimate.Used == request.Count
        && estimate.Exchange <= WellBalanced * estimate.Time;

    private Candidate CutAt(int[] grain)
    {
        var atoms = new Atoms(work, chains, grain, pins, request.Count);
        var candidates = new List<Candidate>();
        foreach (var (seed, tolerance) in Tries.Index().Take(Math.Max(1, Effort / Math.Max(1, atoms.Graph.Size))))
        {
            int[] parts = Multilevel.Partition(atoms.Graph, request.Count, tolerance, seed, cancellation);
            var plain = Price(Layout.Plain(work, atoms.Homes(parts)));
            candidates.AddRange(plain.Estimate.Rounds > 1 ? [.. WithCopies(atoms, parts), plain] : [plain]);
        }

        // Where no large instance stands in the way, only a balanced cut will do.
        bool isFine = atoms.Graph.Weights.DefaultIfEmpty().Max() <= Balanced * work.TotalWeight / request.Count;
        bool canBalance = isFine && candidates.Exists(IsBalanced);
        return candidates.Where(candidate => !canBalance || IsBalanced(candidate)).Aggregate((best, next) => Better(best, next, RetryMargin));

        static bool IsBalanced(Candidate candidate) => candidate.Estimate.Imbalance <= Balanced;
    }

    /// <summary>Copies upset the balance, and mending that changes the copies, so it may take a few rounds.</summary>
    private IEnumerable<Candidate> WithCopies(Atoms atoms, int[] parts)
    {
        for (int round = 0; round <= MostRebalancings && Layout.WithCopies(work, atoms.Homes(parts), CopyBudget) is { } layout; round++)
        {
            var candidate = Price(layout);
            yield return candidate;
            if (candidate.Estimate.Imbalance <= Balanced)
            {
                break;
            }

            long[] burdens = [.. candidate.Estimate.Loads.Select(load => (long)(load * WorkGraph.WeightPerNanosecond))];
            foreach (var (vertex, part) in parts.Index())
            {
                burdens[part] -= atoms.Graph.Weights[vertex];
            }

            new Polishing(atoms.Graph, parts, burdens).Rebalance(WellBalanced);
        }
    }

    private Candidate Price(Layout layout)
    {
        cancellation.ThrowIfCancellationRequested();
        return new Candidate(layout, Estimator.Of(work, chains, layout, request));
    }
}
