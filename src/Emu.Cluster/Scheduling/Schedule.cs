using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.Cluster.Scheduling;

/// <summary>The scheduler's policy: first come, first served, except that a job that has run before goes on at once.</summary>
internal static class Schedule
{
    /// <summary>A job that has just failed waits, so that a node that died under it is silent by the time it is placed again.</summary>
    public static readonly TimeSpan TimeToNoticeSilence = Roster.Freshness + TimeSpan.FromSeconds(0.25);

    /// <summary>So that a node that comes and goes does not keep jobs moving.</summary>
    public static readonly TimeSpan LeastStay = TimeSpan.FromSeconds(30);

    /// <param name="jobs">Those that have not ended, the oldest first.</param>
    /// <param name="fleet">The nodes.</param>
    /// <param name="ageOf">How long a job has been in its state.</param>
    public static IEnumerable<Decision> Decide(IReadOnlyList<JobRecord> jobs, Fleet fleet, Func<JobRecord, TimeSpan> ageOf)
    {
        List<Decision> departures = [.. jobs.Select(job => DepartureOf(job, fleet)).OfType<Decision>()];
        if (departures.Count > 0 || !fleet.IsSettled)
        {
            return departures;
        }

        if (jobs.Any(job => job.IsWaiting))
        {
            return Admit(jobs, fleet, ageOf);
        }

        return jobs.All(job => job.Request == JobRecord.Types.Request.None)
            ? jobs.Where(job => job.Summary.State == JobState.Running && ageOf(job) >= LeastStay && CouldSpread(job, jobs, fleet))
                .Select(job => new Decision.Move(job, "more cores came free"))
                .Take(1)
            : [];
    }

    private static Decision? DepartureOf(JobRecord job, Fleet fleet)
    {
        if (job.Grants.FirstOrDefault(grant => fleet.IsDead(grant.Silo)) is { } dead)
        {
            return new Decision.Evict(job, $"lost {dead.Node}");
        }

        return job.Request == JobRecord.Types.Request.None && job.Grants.FirstOrDefault(grant => fleet.Draining.Contains(grant.Silo)) is { } draining
            ? new Decision.Move(job, $"{draining.Node} was drained")
            : null;
    }

    private static IEnumerable<Decision> Admit(IReadOnlyList<JobRecord> jobs, Fleet fleet, Func<JobRecord, TimeSpan> ageOf)
    {
        List<Grant> taken = [.. jobs.SelectMany(job => job.Grants)];
        foreach (var job in jobs.Where(job => job.IsWaiting).OrderBy(job => job.Summary.State == JobState.Queued))
        {
            var grants = job.WantedBoards.Count > 0
                ? BoardAllocation.Choose(job, Vacancies(fleet, taken), taken)
                : Allocation.Choose(
                    job.Summary.Partitions, job.WantedNodes, Vacancies(fleet, taken), job.Summary.State == JobState.Queued);
            if (grants.IsEmpty && job.WantedBoards.Count > 0)
            {
                // Whoever waits for a board keeps nobody from the cores.
                continue;
            }

            if (grants.IsEmpty || (job.Setbacks > 0 && ageOf(job) < TimeToNoticeSilence))
            {
                yield break;
            }

            taken.AddRange(grants);
            yield return new Decision.Place(job, grants);
        }
    }

    /// <summary>Whether a job that made do with what was left after a loss would now get more.</summary>
    private static bool CouldSpread(JobRecord job, IReadOnlyList<JobRecord> jobs, Fleet fleet)
    {
        var vacancies = Vacancies(fleet, [.. jobs.Where(other => other.Id != job.Id).SelectMany(other => other.Grants)]);
        var offer = Allocation.Choose(job.Summary.Partitions, job.WantedNodes, vacancies, mayWait: false);
        return job.WantedBoards.Count == 0
            && (OwnCores(offer) > OwnCores(job.Grants) || (job.WantedNodes > 0 && offer.Length > job.Grants.Count));

        int OwnCores(IEnumerable<Grant> grants) =>
            grants.Sum(grant => Math.Clamp(vacancies.Find(node => node.Node.Silo == grant.Silo)?.FreeCores ?? grant.Cores, 0, grant.Cores));
    }

    private static List<Vacancy> Vacancies(Fleet fleet, List<Grant> taken) =>
        [.. fleet.Open.Select(node => new Vacancy(node, node.Status.Cores - taken.Where(grant => grant.Silo == node.Silo).Sum(grant => grant.Cores)))];
}
