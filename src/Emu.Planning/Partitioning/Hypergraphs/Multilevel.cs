namespace Emu.Planning.Partitioning.Hypergraphs;

/// <summary>How far a part's weight may be from its share.</summary>
/// <param name="Fraction">Of the share.</param>
/// <param name="Lenient">Whether half the heaviest vertex is allowed too, so that light ones are not scattered to make up for it.</param>
internal readonly record struct Tolerance(double Fraction, bool Lenient);

/// <summary>
/// Partitions a hypergraph by halving it again and again. Each halving shrinks its graph, cuts the smallest in several
/// ways, and refines the best at every size on the way back. A large graph is shrunk once before all that, so that the
/// time for its many small vertices does not grow with the number of parts.
/// </summary>
internal sealed class Multilevel
{
    private const int SmallGraph = 160;
    private const int LargeGraph = 20_000;
    private const int VerticesPerPart = 50;
    private const int Starts = 12;

    private readonly Tolerance perHalving;
    private readonly Random random;
    private readonly CancellationToken cancellation;

    private Multilevel(Tolerance perHalving, Random random, CancellationToken cancellation)
    {
        this.perHalving = perHalving;
        this.random = random;
        this.cancellation = cancellation;
    }

    /// <summary>The part of each vertex. A part stays empty only when no other has a free vertex to spare.</summary>
    public static int[] Partition(Hypergraph graph, int count, Tolerance tolerance, int seed, CancellationToken cancellation)
    {
        var random = new Random(seed);
        var (coarsest, finer) = Coarsening.Shrink(graph, Math.Max(LargeGraph, VerticesPerPart * count), random);
        var perHalving = tolerance with { Fraction = tolerance.Fraction / Math.Max(1, Math.Ceiling(Math.Log2(count))) };
        int[] parts = new Multilevel(perHalving, random, cancellation).Split(coarsest, 0, count);
        new Polishing(coarsest, parts, new long[count]).FillEmptyParts();
        while (finer.TryPop(out var level))
        {
            cancellation.ThrowIfCancellationRequested();
            parts = Project(parts, level.Map);
            new Polishing(level.Graph, parts, new long[count]).Improve(tolerance.Fraction);
        }

        return parts;
    }

    private static int[] Project(int[] coarse, int[] map) => Array.ConvertAll(map, vertex => coarse[vertex]);

    /// <summary>Shares a graph among the parts from <paramref name="first"/> up to, but not including, <paramref name="end"/>.</summary>
    private int[] Split(Hypergraph graph, int first, int end)
    {
        int[] parts = [.. Enumerable.Repeat(first, graph.Size)];
        if (end - first == 1 || graph.Size == 0)
        {
            return parts;
        }

        cancellation.ThrowIfCancellationRequested();
        int middle = (first + end) / 2;
        int[] sides = Halve(graph, middle, (double)(end - middle) / (end - first));
        for (int side = 0; side < 2; side++)
        {
            int size = 0;
            int[] map = Array.ConvertAll(sides, other => other == side ? size++ : Hypergraph.None);
            int[] inner = side == 0 ? Split(graph.Contract(map), first, middle) : Split(graph.Contract(map), middle, end);
            for (int vertex = 0; vertex < graph.Size; vertex++)
            {
                parts[vertex] = map[vertex] == Hypergraph.None ? parts[vertex] : inner[map[vertex]];
            }
        }

        return parts;
    }

    /// <summary>Side 1 gets a share of the weight, and the vertices that are fixed to the parts from <paramref name="middle"/> on.</summary>
    private int[] Halve(Hypergraph graph, int middle, double share)
    {
        long target = (long)(share * graph.TotalWeight);
        long slack = (long)(perHalving.Fraction * (graph.TotalWeight - target));
        var (coarsest, finer) = Coarsening.Shrink(graph, SmallGraph, random);
        int[] sides = Enumerable.Range(0, Starts)
            .Select(start => Refine(coarsest, Seed(coarsest, middle, start % 2)))
            .MinBy(tried => tried.Score)!.Sides;
        while (finer.TryPop(out var level))
        {
            sides = Refine(level.Graph, Project(sides, level.Map)).Sides;
        }

        return sides;

        Bisection Refine(Hypergraph level, int[] start)
        {
            long lump = perHalving.Lenient || level != graph
                ? level.Weights.Where((_, vertex) => level.Fixed[vertex] == Hypergraph.None).DefaultIfEmpty().Max()
                : 0;
            return new Bisection(level, start, target, Math.Max(slack, lump / 2)).Refine();
        }
    }

    /// <summary>One free vertex on a side, and the others across from it. Refinement then grows that side along the dearest edges.</summary>
    private int[] Seed(Hypergraph graph, int middle, int side)
    {
        int seed = random.Next(graph.Size);
        return [.. graph.Fixed.Select((part, vertex) => part switch
        {
            Hypergraph.None => vertex == seed ? side : 1 - side,
            _ => part < middle ? 0 : 1,
        })];
    }
}
