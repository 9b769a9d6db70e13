using Emu.Planning.Rates;

namespace Emu.Planning.Sizing;

/// <summary>A FIFO whose depth is to be chosen.</summary>
/// <param name="Arc">The arc of its credits, whose tokens are the depth.</param>
/// <param name="Width">The bits that one more slot costs.</param>
/// <param name="Least">The smallest depth allowed.</param>
/// <param name="Most">The greatest.</param>
internal readonly record struct Fifo(int Arc, int Width, int Least, int Most);

/// <param name="Depths">One for each FIFO.</param>
/// <param name="IsCheapest">Whether it is proved that no fewer bits reach the same rate.</param>
internal sealed record FifoSizes(ImmutableArray<int> Depths, bool IsCheapest);

/// <summary>The depths of some FIFOs must add up to at least a number, or a circuit through them is too slow.</summary>
internal sealed record Demand(ImmutableArray<int> Fifos, long Total);

/// <summary>
/// Finds the depths that reach a graph's best period with the fewest bits. Each FIFO needs some depth even if all others
/// are as deep as can be, and often those depths are enough together. If not, FIFOs can trade room, and the choice is an
/// integer program. Its constraints are the circuits, which are too many to list, so only those that are broken are added.
/// </summary>
internal sealed class FifoSizer
{
    /// <summary>With the solver's own limit, this bounds the search in a way that gives the same answer on any machine.</summary>
    private const int MostSolverRounds = 40;

    private readonly MarkedGraph graph;
    private readonly ImmutableArray<Fifo> fifos;
    private readonly Dictionary<int, int> fifoOfArc;
    private readonly MarkedGraph deepest;

    /// <param name="graph">It must be live at the least depths, and have a circuit that takes time.</param>
    /// <param name="fifos">What may change in it.</param>
    /// <param name="bound">A period that something else does not let it beat.</param>
    public FifoSizer(MarkedGraph graph, ImmutableArray<Fifo> fifos, Ratio bound)
    {
        this.graph = graph;
        this.fifos = fifos;
        fifoOfArc = fifos.Index().ToDictionary(fifo => fifo.Item.Arc, fifo => fifo.Index);
        deepest = With([.. fifos.Select(fifo => fifo.Most)]);
        Target = Ratio.Max(deepest.Period(), bound);
    }

    public Ratio Target { get; }

    public MarkedGraph With(ImmutableArray<int> depths) =>
        graph with { Arcs = [.. graph.Arcs.Select((arc, index) => fifoOfArc.TryGetValue(index, out int fifo) ? arc with { Tokens = depths[fifo] } : arc)] };

    /// <summary>Needs no search: where FIFOs can trade room, it gives each what one fixed schedule uses.</summary>
    public FifoSizes Sufficient()
    {
        var potentials = new Potentials(deepest, Target);
        var lone = DepthsBy(potentials.FewestTokens);
        return Violation(lone) is null ? new FifoSizes(lone, IsCheapest: true) : new FifoSizes(DepthsBy(potentials.TokensAtTheseTimes), IsCheapest: false);
    }

    public FifoSizes Cheapest(CancellationToken cancellation = default)
    {
        var best = Sufficient();
        if (best.IsCheapest)
        {
            return best;
        }

        // The floor meets the demands found so far at the least cost, so nothing that meets them all is cheaper.
        var lone = DepthsBy(new Potentials(deepest, Target).FewestTokens);
        ImmutableArray<Fifo> choices = [.. fifos.Zip(lone, (fifo, least) => fifo with { Least = least })];
        var demands = new List<Demand>();
        var floor = new FifoSizes(lone, IsCheapest: true);
        for (int round = 0; round < MostSolverRounds; round++)
        {
            var repaired = Repair(floor.Depths, demands, cancellation);
            best = BitsOf(repaired) < BitsOf(best.Depths) ? best with { Depths = repaired } : best;
            if (BitsOf(best.Depths) <= BitsOf(floor.Depths) || !floor.IsCheapest)
            {
                return best with { IsCheapest = floor.IsCheapest };
            }

            if (DemandSolver.Solve(choices, demands) is not { } solved)
            {
                break;
            }

            floor = solved;
        }

        return best;
    }

    private long BitsOf(ImmutableArray<int> depths) => fifos.Zip(depths, (fifo, depth) => (long)fifo.Width * depth).Sum();

    private ImmutableArray<int> DepthsBy(Func<int, long> tokensOfArc) => [.. fifos.Select(fifo => (int)Math.Max(fifo.Least, tokensOfArc(fifo.Arc)))];

    private Circuit? Violation(ImmutableArray<int> depths) => new Potentials(With(depths), Target).Violation;

    /// <summary>Deepens the narrowest FIFO on each slow circuit until none is left, and notes what each circuit demands.</summary>
    private ImmutableArray<int> Repair(ImmutableArray<int> start, List<Demand> demands, CancellationToken cancellation)
    {
        int[] depths = [.. start];
        while (Violation([.. depths]) is { } circuit)
        {
            cancellation.ThrowIfCancellationRequested();
            ImmutableArray<int> onCircuit = [.. circuit.Arcs.Where(fifoOfArc.ContainsKey).Select(arc => fifoOfArc[arc])];
            long missing = Target.TokensFor(circuit.Delay) - circuit.Tokens;
            demands.Add(new Demand(onCircuit, onCircuit.Sum(fifo => (long)depths[fifo]) + missing));
            foreach (int fifo in onCircuit.OrderBy(fifo => (fifos[fifo].Width, depths[fifo])))
            {
                int added = (int)Math.Min(missing, fifos[fifo].Most - depths[fifo]);
                depths[fifo] += added;
                missing -= added;
            }
        }

        return [.. depths];
    }
}
