using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.Cluster.Scheduling;

/// <summary>
/// What the scheduler has heard from the nodes. Orleans says who is alive; a pulse says what a node offers, and that it answers now.
/// </summary>
internal sealed class Roster(TimeProvider clock)
{
    public static readonly TimeSpan PulsePeriod = TimeSpan.FromSeconds(0.5);

    public static readonly TimeSpan Freshness = 3 * PulsePeriod;

    /// <summary>Longer than Orleans takes to declare a node dead.</summary>
    public static readonly TimeSpan LongestWaitForSilent = TimeSpan.FromSeconds(10);

    /// <summary>By silo. A member that has never spoken has no pulse, and the time at which it was first seen.</summary>
    private readonly Dictionary<string, (Pulse? Pulse, long HeardAt)> members = [];

    /// <summary>The silos that an operator has drained.</summary>
    public IReadOnlySet<string> Drained { get; set; } = new HashSet<string>();

    public void Hear(Pulse pulse) => members[pulse.Silo] = (pulse, clock.GetTimestamp());

    /// <summary>Takes the silos that are alive, and forgets the others.</summary>
    public void Muster(IReadOnlySet<string> alive)
    {
        foreach (string gone in members.Keys.Except(alive).ToList())
        {
            members.Remove(gone);
        }

        foreach (string silo in alive)
        {
            members.TryAdd(silo, (null, clock.GetTimestamp()));
        }
    }

    public Fleet ToFleet(Func<string, bool> isDead) => new(
        [.. Pulses().Where(pulse => IsFresh(pulse.Silo) && !IsDraining(pulse))],
        Pulses().Where(IsDraining).Select(pulse => pulse.Silo).ToHashSet(),
        isDead,
        members.All(member => IsFresh(member.Key) || clock.GetElapsedTime(member.Value.HeardAt) > LongestWaitForSilent));

    /// <summary>In the order of their names.</summary>
    public IEnumerable<Pulse> Pulses() =>
        members.Values.Select(member => member.Pulse).OfType<Pulse>().OrderBy(pulse => pulse.Status.Name, StringComparer.Ordinal);

    /// <summary>While the jobs are not known, they are null, and no node counts as drained.</summary>
    public NodeStatus StatusOf(Pulse pulse, IEnumerable<JobRecord>? jobs)
    {
        var status = pulse.Status.Clone();
        foreach (var job in jobs ?? [])
        {
            foreach (var grant in job.Grants.Where(grant => grant.Silo == pulse.Silo))
            {
                status.Jobs.Add(job.Id);
                status.UsedCores += grant.Cores;
            }
        }

        status.State = (IsFresh(pulse.Silo), IsDraining(pulse), status.Jobs.Count) switch
        {
            (false, _, _) => NodeState.Silent,
            (_, false, _) => NodeState.Ready,
            (_, _, 0) when jobs is not null => NodeState.Drained,
            _ => NodeState.Draining,
        };
        return status;
    }

    private bool IsFresh(string silo) => members[silo] is (not null, var heardAt) && clock.GetElapsedTime(heardAt) <= Freshness;

    private bool IsDraining(Pulse pulse) => pulse.IsLeaving || Drained.Contains(pulse.Silo);
}
