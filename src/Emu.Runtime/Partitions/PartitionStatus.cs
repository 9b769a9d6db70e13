namespace Emu.Runtime.Partitions;

/// <summary>A glance at a running partition. It is exact only when the partition is at rest.</summary>
/// <param name="Step">The steps that it has taken.</param>
/// <param name="IsComputing">Whether its engine is at work.</param>
/// <param name="AwaitedTokens">The channels whose token for this step has not come.</param>
/// <param name="AwaitedRoom">The channels whose token for this step is ready, and does not fit.</param>
/// <param name="Unsent">All channels whose token for this step it has not sent.</param>
internal sealed record PartitionStatus(
    long Step,
    bool IsComputing,
    ImmutableArray<int> AwaitedTokens,
    ImmutableArray<int> AwaitedRoom,
    ImmutableArray<int> Unsent);
