namespace Emu.Planning.Partitioning;

/// <summary>Instances that must be in one partition, less any pinned instance inside them.</summary>
/// <param name="Instances">In the form that <see cref="InstancePaths"/> reads.</param>
/// <param name="Partition">Counted from 0.</param>
internal sealed record Pin(string Instances, int Partition);

/// <summary>What an automatic cut depends on, besides the design. Equal requests give equal cuts, on any machine.</summary>
/// <param name="Count">The number of partitions, from 1 to <see cref="MostPartitions"/>.</param>
internal sealed record PartitionRequest(int Count)
{
    public const int MostPartitions = 1024;

    /// <summary>Nanoseconds for a token to reach another thread.</summary>
    public const double ThreadHop = 350;

    /// <summary>Nanoseconds for a token to reach another node on the same machine.</summary>
    public const double NodeHop = 50_000;

    public ImmutableArray<Pin> Pins { get; init; } = [];

    /// <summary>For each cell, the nanoseconds that it adds to a step. Empty stands for <see cref="StaticCosts"/>.</summary>
    public ImmutableArray<double> CellCosts { get; init; } = [];

    /// <summary>For each cell, the share of steps in which it changes. Given only where a link costs nothing while it is quiet.</summary>
    public ImmutableArray<double> CellChanges { get; init; } = [];

    /// <summary>Nanoseconds for a token to go from one partition to another.</summary>
    public double Hop { get; init; } = ThreadHop;
}
