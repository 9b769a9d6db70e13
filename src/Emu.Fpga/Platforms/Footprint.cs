namespace Emu.Fpga.Platforms;

/// <summary>What a device has, or what some logic takes of it. On an iCE40, a LUT stands for a whole logic cell.</summary>
internal readonly record struct Footprint(long Luts, long FlipFlops = 0, long BlockRams = 0, long Dsps = 0)
{
    /// <summary>The resources as messages name them, in the order of the indexer.</summary>
    public static ImmutableArray<string> Names { get; } = ["LUTs", "flip-flops", "block RAMs", "DSPs"];

    /// <summary>The same, as keys of a platform file and of a summary.</summary>
    public static ImmutableArray<string> Keys { get; } = ["luts", "flip_flops", "block_rams", "dsps"];

    public long this[int resource] => resource switch
    {
        0 => Luts,
        1 => FlipFlops,
        2 => BlockRams,
        _ => Dsps,
    };

    public static Footprint operator +(Footprint left, Footprint right) =>
        new(left.Luts + right.Luts, left.FlipFlops + right.FlipFlops, left.BlockRams + right.BlockRams, left.Dsps + right.Dsps);

    public static Footprint Sum(IEnumerable<Footprint> parts) => parts.Aggregate(default(Footprint), (sum, part) => sum + part);

    /// <summary>The fraction that it takes of its scarcest resource.</summary>
    public double ShareOf(Footprint available) => ShareOf(available, ScarcestIn(available));

    public double ShareOf(Footprint available, int resource) => this[resource] / Math.Max(0.5, available[resource]);

    public int ScarcestIn(Footprint available)
    {
        int scarcest = 0;
        for (int resource = 1; resource < Names.Length; resource++)
        {
            scarcest = ShareOf(available, resource) > ShareOf(available, scarcest) ? resource : scarcest;
        }

        return scarcest;
    }
}
