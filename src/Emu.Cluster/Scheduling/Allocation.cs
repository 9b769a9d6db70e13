using Emu.Cluster.V1;

namespace Emu.Cluster.Scheduling;

/// <summary>A node that takes jobs, and the cores of it that no job has. Fewer than none are free if it is overbooked.</summary>
internal sealed record Vacancy(Pulse Node, int FreeCores)
{
    public int Cores => Node.Status.Cores;
}

/// <summary>
/// Chooses a job's nodes. A job wants a core for each partition, or all that there are if it has more partitions.
/// It gets them on as few nodes as can be, because a link between nodes is a hundred times slower than a ring.
/// </summary>
internal static class Allocation
{
    /// <summary>The nodes with the most cores first. Empty if the job must wait.</summary>
    /// <param name="partitions">Those of the job.</param>
    /// <param name="wantedNodes">How many nodes the user asked for, or zero.</param>
    /// <param name="vacancies">One for each node that takes jobs.</param>
    /// <param name="mayWait">If not, it takes what is free, and shares a core if none is.</param>
    public static ImmutableArray<Grant> Choose(int partitions, int wantedNodes, IReadOnlyList<Vacancy> vacancies, bool mayWait)
    {
        int mostNodes = Math.Min(wantedNodes > 0 ? Math.Min(wantedNodes, partitions) : partitions, vacancies.Count);
        int wantedCores = Math.Min(partitions, vacancies.Select(node => node.Cores).OrderDescending().Take(mostNodes).Sum());
        var roomiest = vacancies.OrderByDescending(node => node.FreeCores).ThenBy(node => node.Node.Status.Name, StringComparer.Ordinal).ToList();
        var chosen = new List<Vacancy>();
        int free = 0;
        foreach (var node in roomiest.Take(mostNodes).TakeWhile(node => node.FreeCores > 0 && (wantedNodes > 0 || free < wantedCores)))
        {
            chosen.Add(node);
            free += node.FreeCores;
        }

        if (mayWait && (free < wantedCores || (wantedNodes > 0 && chosen.Count < mostNodes)))
        {
            return [];
        }

        return free > 0 ? Deal(chosen, Math.Min(free, wantedCores)) : [.. roomiest.Take(1).Select(node => GrantOf(node, 1, 0))];
    }

    /// <summary>Takes a core from each node in turn.</summary>
    private static ImmutableArray<Grant> Deal(List<Vacancy> nodes, int cores)
    {
        var taken = nodes
            .SelectMany(node => Enumerable.Range(0, node.FreeCores), (node, round) => (Node: node, Round: round))
            .OrderBy(core => core.Round)
            .Take(cores)
            .CountBy(core => core.Node)
            .ToList();
        return [.. taken.Select(share => GrantOf(share.Key, share.Value, taken.Count == 1 ? share.Value : CoresBesideLinks(share.Key.Node)))];

        int CoresBesideLinks(Pulse node) => (node.MachineCores / nodes.Count(other => other.Node.Machine == node.Machine)) - 1;
    }

    private static Grant GrantOf(Vacancy vacancy, int cores, int mostBusy) => new()
    {
        Node = vacancy.Node.Status.Name,
        Silo = vacancy.Node.Silo,
        Address = vacancy.Node.Status.Address,
        Cores = cores,
        BusyCores = Math.Clamp(mostBusy, 0, cores),
    };
}
