using Emu.Cluster.V1;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Jobs;

/// <summary>
/// The states of a job, as edits of its record. Each returns false, and changes nothing, where it does not apply.
/// <code>
/// Queued ─▶ Starting ─▶ Running ─▶ Finished, Limit, Failed, Cancelled or Error
///              ▲           │
///              └ Recovering ◀
/// </code>
/// </summary>
internal static class Lifecycle
{
    /// <summary>A job that kills every node that it runs on, for lack of memory say, must not do so for ever.</summary>
    public const int MostSetbacks = 20;

    extension(JobSummary summary)
    {
        public bool HasEnded => summary.State is not (JobState.Queued or JobState.Starting or JobState.Running or JobState.Recovering);
    }

    extension(JobRecord record)
    {
        public long Id => record.Summary.Id;

        public bool HasEnded => record.Summary.HasEnded;

        public bool IsWaiting => record.Summary.State is JobState.Queued or JobState.Recovering;

        public bool IsPlaced => record.Lease.Length > 0;

        public bool Place(string lease, IEnumerable<Grant> grants)
        {
            if (!record.IsWaiting)
            {
                return false;
            }

            record.Lease = lease;
            record.Grants.Add(grants);
            record.Summary.State = JobState.Starting;
            record.Summary.Attempt++;
            record.Summary.Nodes.Clear();
            record.Summary.Nodes.Add(record.Grants.Select(grant => grant.Node));
            return true;
        }

        /// <summary>A lease names its partitions on the nodes, so a second run under it could meet what is left of the first.</summary>
        public bool Begin(string coordinator)
        {
            if (record.BegunBy.Length > 0 && record.BegunBy != coordinator)
            {
                return false;
            }

            record.BegunBy = coordinator;
            return true;
        }

        public bool AskToMove(string lease, string reason)
        {
            if (record.Lease != lease || record.Request != JobRecord.Types.Request.None)
            {
                return false;
            }

            record.Request = JobRecord.Types.Request.Move;
            record.Summary.Setback = reason;
            return true;
        }

        /// <summary>A job that has nodes is only asked, so that it can stop at a cycle boundary.</summary>
        public bool Cancel()
        {
            if (!record.IsPlaced)
            {
                return record.End(JobState.Cancelled);
            }

            record.Request = JobRecord.Types.Request.Cancel;
            return true;
        }

        /// <summary>Takes the job from its nodes, and with that shuts their attempt out of the store.</summary>
        /// <param name="lease">That attempt.</param>
        /// <param name="setback">What went wrong, or null if the job was asked to move.</param>
        public bool Evict(string lease, string? setback)
        {
            if (record.Lease != lease)
            {
                return false;
            }

            if (record.Request == JobRecord.Types.Request.Cancel)
            {
                return record.End(JobState.Cancelled);
            }

            if (setback is not null)
            {
                record.Summary.Setback = setback;
                if (++record.Setbacks >= MostSetbacks)
                {
                    return record.Fail(StandingDiagnostics.GivenUp(record.Id, MostSetbacks, setback).ToMessage());
                }
            }

            Release(record, JobState.Recovering);
            return true;
        }

        public bool Fail(Report error)
        {
            record.Error = record.HasEnded ? record.Error : error;
            return record.End(JobState.Error);
        }

        public bool End(JobState state)
        {
            if (record.HasEnded)
            {
                return false;
            }

            Release(record, state);
            record.Summary.Ended = Timestamp.FromDateTime(DateTime.UtcNow);
            return true;
        }
    }

    private static void Release(JobRecord record, JobState state)
    {
        record.Summary.State = state;
        record.Summary.CyclesPerSecond = 0;
        record.Lease = "";
        record.BegunBy = "";
        record.Grants.Clear();
        record.Request = JobRecord.Types.Request.None;
    }
}
