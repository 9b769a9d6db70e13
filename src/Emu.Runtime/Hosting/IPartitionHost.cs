using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Running;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Hosting;

/// <summary>Where the partitions of a cut run live.</summary>
internal interface IPartitionHost
{
    /// <summary>Returns once every partition has its engine.</summary>
    /// <param name="plan">What to run.</param>
    /// <param name="job">Where and how.</param>
    /// <param name="onNodes">Whether the job's nodes are other processes. If not, it has one, which is this process.</param>
    /// <param name="coordinator">To be rung when events pile up, a partition ends, or something fails.</param>
    /// <param name="cancellation">Gives up.</param>
    IDeployment Deploy(Plan plan, Job job, bool onNodes, IDoorbell coordinator, CancellationToken cancellation);
}

/// <summary>A host whose runs on nodes outlive the loss of one: they take checkpoints, and roll back. With any other host, they throw.</summary>
internal interface IRecoveringHost : IPartitionHost
{
    /// <summary>Makes ready for another deployment, after one failed and was disposed. Returns false if that would not help.</summary>
    bool Recover(InfrastructureException fault);
}

/// <summary>The partitions of one run, as its coordinator sees them. Arrays are in the plan's order.</summary>
internal interface IDeployment : IStateSource, IDisposable
{
    ImmutableArray<EventQueue> Events { get; }

    void Start();

    /// <summary>Throws what has gone wrong on another thread or node, if anything has.</summary>
    void ThrowIfFaulted();

    ImmutableArray<PartitionStatus> Inspect();

    ImmutableArray<PartitionEnd> Stop();
}

/// <param name="Node">Where the partition ran.</param>
/// <param name="Engine">What executed its last step.</param>
/// <param name="Digest">Of its state, if that was wanted and it reached the limit.</param>
internal sealed record PartitionEnd(string Node, string Engine, StateDigest? Digest)
{
    public Activity Activity { get; init; } = new(0, []);
}
