using Emu.Netlists.Engines;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;

namespace Emu.Runtime.Partitions;

/// <summary>A partition of a job, as any thread may see it.</summary>
internal interface IRunningPartition
{
    long Step { get; }

    EventQueue Events { get; }

    PartitionStatus Inspect();
}

/// <summary>A partition that obeys the firing rules by itself, outside this process. A thread of its own carries its tokens.</summary>
internal interface IDevice : IRunningPartition, IDisposable
{
    /// <summary>What the summary names as its engine.</summary>
    string Name { get; }

    /// <summary>The nanoseconds for which it was at work, for each step.</summary>
    double MeanCost { get; }

    /// <summary>Called once, before any other member.</summary>
    void Connect(Harness harness);

    void Start();

    /// <summary>Returns once its thread has ended, or at once if that never began.</summary>
    void Halt();

    /// <summary>
    /// An interpreter that holds its present state. Only from within its gate, or when it has been halted at the limit.
    /// </summary>
    IEngine CopyState();
}

/// <summary>All that joins a partition to its job.</summary>
/// <param name="Inlets">By input port.</param>
/// <param name="Outlets">By output port.</param>
/// <param name="Events">Where its events go.</param>
/// <param name="Gate">What lets it go on.</param>
/// <param name="Limit">The steps that it may take in all.</param>
/// <param name="Doorbell">Rung when it may be able to move.</param>
/// <param name="Lags">The delays on its channels.</param>
/// <param name="Batches">Its channels that gather tokens for another node.</param>
/// <param name="OnFault">Told what has ended its thread.</param>
internal sealed record Harness(
    ImmutableArray<Inlet> Inlets,
    ImmutableArray<Outlet> Outlets,
    EventQueue Events,
    IStepGate Gate,
    long Limit,
    Doorbell Doorbell,
    ImmutableArray<Lag> Lags,
    ImmutableArray<BatchingSender> Batches,
    Action<Exception> OnFault);
