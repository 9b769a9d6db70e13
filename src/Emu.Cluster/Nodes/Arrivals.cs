using Emu.Cluster.Coordination;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Nodes;

/// <summary>Waits for a run's node processes to join. One that is killed or suspended meanwhile can hold up the others, so all are watched.</summary>
internal static class Arrivals
{
    /// <summary>Looks are counted, and not time, so that Ctrl-Z, which suspends this process too, counts as one.</summary>
    private const int MostSuspendedLooks = 50;

    private static readonly TimeSpan LookPeriod = TimeSpan.FromMilliseconds(100);

    /// <exception cref="InfrastructureException">One was lost, or could not start.</exception>
    public static NodeHandle[] Await(IReadOnlyList<NodeProcess> nodes, CancellationToken cancellation)
    {
        var all = Task.WhenAll(nodes.Select(node => node.Joined));
        int suspendedLooks = 0;
        while (Task.WaitAny([all], (int)LookPeriod.TotalMilliseconds, cancellation) < 0 || !all.IsCompletedSuccessfully)
        {
            // A process's pipes close a moment before its exit is known.
            var failed = nodes.FirstOrDefault(node => node.Joined.IsFaulted);
            failed?.Lost.Wait(10 * LookPeriod, cancellation);
            if (nodes.FirstOrDefault(node => node.WasKilled) is { } killed)
            {
                throw new InfrastructureException(killed.Lost.Result);
            }

            failed?.Joined.GetAwaiter().GetResult();
            var suspended = nodes.FirstOrDefault(node => node.IsSuspended);
            suspendedLooks = suspended is null ? 0 : suspendedLooks + 1;
            if (suspendedLooks > MostSuspendedLooks)
            {
                throw new InfrastructureException(ClusterDiagnostics.NodeLost(suspended!.Name, $"process {suspended.Id} is suspended"));
            }
        }

        return all.Result;
    }
}
