using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.Cluster.Scheduling;

/// <summary>Which ended jobs go, so that a store that serves for years stays the same size.</summary>
internal static class Retention
{
    public const int MostJobs = 500;
    public const long MostBytes = 2L << 30;

    public static readonly TimeSpan Longest = TimeSpan.FromDays(30);

    /// <summary>Its client may still be reading.</summary>
    public static readonly TimeSpan Shortest = TimeSpan.FromHours(1);

    public static IEnumerable<JobRecord> Expired(IEnumerable<JobRecord> jobs, DateTime now)
    {
        long bytes = 0;
        foreach (var (newer, job) in jobs.Where(job => job.HasEnded).OrderByDescending(job => job.Summary.Ended).Index())
        {
            var age = now - job.Summary.Ended.ToDateTime();
            if (age > Longest || (age > Shortest && (newer >= MostJobs || bytes > MostBytes)))
            {
                yield return job;
            }

            bytes += job.PageBytes + job.SnapshotBytes;
        }
    }
}
