using System.Runtime.CompilerServices;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Channels;
using Emu.Runtime.RunAhead;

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

    /// <summary>Only in a job that may run ahead.</summary>
    public Sprinter? Sprinter { get; init; }

    /// <summary>Returns whether it moved.</summary>
    /// <param name="mayLead">False if it is too far ahead of others to take steps in lockstep.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Turn(bool mayLead) => Sprinter is null
        ? mayLead && Node.Turn()
        : Sprinter.SendMail() | (Sprinter.IsDue(Node) ? Sprinter.Turn(Node) : mayLead && Node.Turn());
}
