using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.Cluster.Scheduling;

/// <summary>What the scheduler is to do with a job.</summary>
internal abstract record Decision(JobRecord Job)
{
    /// <summary>Edits the job's latest record, unless the job has moved on since the decision.</summary>
    public abstract bool ApplyTo(JobRecord latest);

    internal sealed record Place(JobRecord Job, ImmutableArray<Grant> Grants) : Decision(Job)
    {
        public override bool ApplyTo(JobRecord latest) => latest.Place(Guid.NewGuid().ToString("N"), Grants);
    }

    /// <summary>One of its nodes is dead.</summary>
    internal sealed record Evict(JobRecord Job, string Reason) : Decision(Job)
    {
        public override bool ApplyTo(JobRecord latest) => latest.Evict(Job.Lease, Reason);
    }

    internal sealed record Move(JobRecord Job, string Reason) : Decision(Job)
    {
        public override bool ApplyTo(JobRecord latest) => latest.AskToMove(Job.Lease, Reason);
    }
}
