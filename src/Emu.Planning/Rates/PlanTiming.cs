namespace Emu.Planning.Rates;

/// <summary>What the host takes to run a plan, in nanoseconds.</summary>
/// <param name="Costs">For each partition, one step; at least one.</param>
/// <param name="Latencies">For each channel, the way of a token, and that of a credit back.</param>
/// <param name="CoreBound">The least time for a step that shared cores allow, however well the partitions overlap.</param>
internal sealed record PlanTiming(ImmutableArray<long> Costs, ImmutableArray<long> Latencies, long CoreBound = 0)
{
    /// <summary>Whether partitions share threads although there are cores for more, because that is faster.</summary>
    public bool SparesCores { get; init; }
}
