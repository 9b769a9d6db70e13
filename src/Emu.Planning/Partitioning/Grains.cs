using Emu.Netlists;

namespace Emu.Planning.Partitioning;

/// <summary>
/// Chooses the instances to keep whole. A <i>grain</i> gives, for each scope, the outermost such instance that holds it,
/// or <see cref="Open"/> if its own logic may go to several partitions.
/// </summary>
internal sealed class Grains
{
    public const int Open = -1;

    /// <summary>Equal instances with fewer nodes would not share code anyway.</summary>
    private const int LeastShared = 100;

    /// <summary>Like the two below, a weight in fair shares of one partition: the most that is worth keeping whole at first.</summary>
    private const double Oversized = 1.25;

    private const double FarOversized = 2;

    private const double Small = 1.0 / 16;

    private readonly ImmutableArray<Scope> scopes;
    private readonly int[] pins;
    private readonly double fairShare;
    private readonly long[] weights;
    private readonly bool[] holdsPin;
    private readonly bool[] sharesCode;

    /// <param name="work">The design.</param>
    /// <param name="pins">For each scope, the partition that it is pinned to by name, or a negative number.</param>
    /// <param name="count">The number of partitions.</param>
    public Grains(WorkGraph work, int[] pins, int count)
    {
        this.pins = pins;
        scopes = work.Netlist.Scopes;
        fairShare = (double)work.TotalWeight / count;
        weights = new long[scopes.Length];
        holdsPin = new bool[scopes.Length];
        int[] sizes = new int[scopes.Length];
        for (int node = 0; node < work.Size; node++)
        {
            weights[work.Scopes[node]] += work.Weights[node];
            sizes[work.Scopes[node]]++;
        }

        // An array of equal instances can be opened at no loss, since it is they that share code.
        var repeats = scopes.CountBy(scope => scope.Module).ToDictionary();
        var siblings = scopes.CountBy(scope => (scope.Parent, scope.Module)).ToDictionary();
        int[] inArrays = new int[scopes.Length];
        sharesCode = new bool[scopes.Length];
        for (int scope = scopes.Length - 1; scope > 0; scope--)
        {
            var (_, parent, module) = scopes[scope];
            bool isLarge = sizes[scope] >= LeastShared;
            sharesCode[scope] = isLarge && repeats[module] > 1 && inArrays[scope] < 0.75 * sizes[scope];
            inArrays[parent] += isLarge && siblings[(parent, module)] > 1 ? sizes[scope] : inArrays[scope];
            sizes[parent] += sizes[scope];
            weights[parent] += weights[scope];
            holdsPin[parent] |= holdsPin[scope] || pins[scope] >= 0;
        }
    }

    /// <summary>Only pinned instances are whole: the last resort, when the other grains leave a partition empty.</summary>
    public int[] Finest => Keeping(ordinary: 0, shared: 0);

    /// <summary>The grains that are worth a try, each once.</summary>
    public IEnumerable<int[]> CoarseToFine()
    {
        int[] last = [];
        foreach (var (ordinary, shared) in new[] { (Oversized, FarOversized), (Small, Oversized), (0, Oversized) })
        {
            int[] grain = Keeping(ordinary, shared);
            if (!grain.AsSpan().SequenceEqual(last))
            {
                yield return last = grain;
            }
        }
    }

    /// <summary>Keeps instances up to these weights: one for those that share code with others, and one for the rest.</summary>
    private int[] Keeping(double ordinary, double shared)
    {
        int[] grain = new int[scopes.Length];
        grain[0] = Open;
        for (int scope = 1; scope < grain.Length; scope++)
        {
            int outer = grain[scopes[scope].Parent];
            bool fits = !holdsPin[scope] && weights[scope] <= (sharesCode[scope] ? shared : ordinary) * fairShare;
            grain[scope] = pins[scope] >= 0 || (outer == Open && fits) ? scope : outer;
        }

        return grain;
    }
}
