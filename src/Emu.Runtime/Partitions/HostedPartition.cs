using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Partitions;

/// <summary>A partition that is ready to run, with what its thread needs in order to wait for it.</summary>
/// <param name="Netlist">What it executes.</param>
/// <param name="Engine">What executes it.</param>
/// <param name="Node">Its firing rules.</param>
/// <param name="Doorbell">Rung when it may be able to move.</param>
/// <param name="Lags">The delays on its channels.</param>
internal sealed record HostedPartition(Netlist Netlist, IEngine Engine, LiBdnNode Node, Doorbell Doorbell, ImmutableArray<Lag> Lags)
{
    /// <summary>Its channels that gather tokens for another node.</summary>
    public ImmutableArray<BatchingSender> Batches { get; init; } = [];
}
