using Emu.Cluster.V1;
using Emu.Fpga.Offloading;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Scheduling;

/// <summary>
/// Chooses the nodes of a job that needs boards: those that have them, and others only if the user asked for more.
/// A board serves one job at a time. Boards are scarcer than cores, so a job that has its boards does not wait for cores.
/// </summary>
internal static class BoardAllocation
{
    /// <summary>Empty if the job must wait.</summary>
    /// <param name="job">It wants some boards.</param>
    /// <param name="vacancies">One for each node that takes jobs.</param>
    /// <param name="taken">The grants of the other jobs.</param>
    public static ImmutableArray<Grant> Choose(JobRecord job, IReadOnlyList<Vacancy> vacancies, IReadOnlyList<Grant> taken)
    {
        var roomiest = vacancies.OrderByDescending(node => node.FreeCores)
            .ThenBy(node => node.Node.Status.Name, StringComparer.Ordinal).ToList();
        var free = roomiest.SelectMany(
            node => node.Node.Status.Boards.Where(board => !IsTaken(node, board)).Select(board => (node, board)));
        if (Match(job.WantedBoards, free) is not { } matches)
        {
            return [];
        }

        var holders = matches.Select(match => match.Place).Distinct().ToList();
        int others = Math.Min(job.WantedNodes - holders.Count, job.Summary.Partitions - matches.Count);
        var chosen = holders.Concat(roomiest.Except(holders).Take(others));
        Vacancy[] nodes = [.. chosen.Select(node => node with { FreeCores = Math.Max(1, node.FreeCores) })];
        var grants = Allocation.Choose(job.Summary.Partitions, nodes.Length, nodes, mayWait: false);
        foreach (var (node, claim) in matches)
        {
            grants.Single(grant => grant.Silo == node.Node.Silo).Boards.Add(claim);
        }

        return grants;

        bool IsTaken(Vacancy node, BoardPort board) =>
            taken.Any(grant => grant.Silo == node.Node.Silo && grant.Boards.Any(claim => claim.Board.Equals(board)));
    }

    /// <exception cref="RefusalException">The job would wait for ever, even if no other job had a board.</exception>
    public static void RefuseUnmet(JobRecord job, IEnumerable<NodeStatus> nodes)
    {
        (string, BoardPort Board)[] boards =
            [.. nodes.DistinctBy(node => node.Address).SelectMany(node => node.Boards.Select(board => (node.Name, board)))];
        var beyond = job.WantedBoards.Where((_, index) => Match(job.WantedBoards.Take(index + 1), boards) is null);
        if (beyond.FirstOrDefault() is { } unmet)
        {
            string[] known = [.. boards.Select(offer => $"{offer.Board.Name}@{offer.Board.Port}")];
            throw new RefusalException(OffloadDiagnostics.NotAttached(unmet.Partition, unmet.Board.Name, unmet.Board.Port, known));
        }
    }

    /// <summary>Gives each wish a board of its own, or returns null. Those that name their port choose first.</summary>
    private static List<(T Place, BoardClaim Claim)>? Match<T>(
        IEnumerable<BoardClaim> wishes, IEnumerable<(T Place, BoardPort Board)> boards)
    {
        var free = boards.ToList();
        var matches = new List<(T, BoardClaim)>();
        foreach (var wish in wishes.OrderBy(wish => wish.Board.Port.Length == 0))
        {
            int found = free.FindIndex(offer =>
                offer.Board.Name == wish.Board.Name && (wish.Board.Port.Length == 0 || wish.Board.Port == offer.Board.Port));
            if (found < 0)
            {
                return null;
            }

            matches.Add((free[found].Place, new BoardClaim { Partition = wish.Partition, Board = free[found].Board }));
            free.RemoveAt(found);
        }

        return matches;
    }
}
