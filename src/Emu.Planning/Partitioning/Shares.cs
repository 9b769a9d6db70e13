using Emu.Netlists;

namespace Emu.Planning.Partitioning;

/// <summary>
/// Gives every scope to one partition. Where an instance is in several, each of the others gets a <i>share</i>: a nameless
/// scope inside it. Paths stay as they were, and later stages need know only a partition for each scope.
/// </summary>
internal sealed class Shares
{
    private readonly Dictionary<(int Scope, int Partition), int> shares = [];

    /// <param name="work">The design.</param>
    /// <param name="homes">The partition of each node.</param>
    /// <param name="first">The partition that keeps the top's own scope.</param>
    public Shares(WorkGraph work, int[] homes, int first)
    {
        Scopes = [.. work.Netlist.Scopes];
        var own = new Dictionary<int, long>[Scopes.Count];
        for (int node = 0; node < work.Size; node++)
        {
            var weights = own[work.Scopes[node]] ??= [];
            weights[homes[node]] = weights.GetValueOrDefault(homes[node]) + work.Weights[node];
        }

        // An instance that holds only other instances goes with them if they agree, and else with its parent.
        const int Unknown = -1;
        const int Mixed = -2;
        int[] inside = [.. Enumerable.Repeat(Unknown, Scopes.Count)];
        for (int scope = Scopes.Count - 1; scope > 0; scope--)
        {
            int found = inside[scope] = own[scope]?.MaxBy(weight => weight.Value).Key ?? inside[scope];
            int parent = Scopes[scope].Parent;
            inside[parent] = found == Unknown || found == inside[parent] ? inside[parent] : inside[parent] == Unknown ? found : Mixed;
        }

        Partitions = [first];
        for (int scope = 1; scope < Scopes.Count; scope++)
        {
            Partitions.Add(inside[scope] >= 0 ? inside[scope] : Partitions[Scopes[scope].Parent]);
        }
    }

    /// <summary>The design's scopes, and then the shares that have been asked for.</summary>
    public List<Scope> Scopes { get; }

    /// <summary>The partition of each scope.</summary>
    public List<int> Partitions { get; }

    /// <summary>The same origin, in a scope that a partition owns.</summary>
    public Origin In(int partition, Origin origin)
    {
        if (Partitions[origin.Scope] == partition)
        {
            return origin;
        }

        if (shares.TryAdd((origin.Scope, partition), Scopes.Count))
        {
            Scopes.Add(new Scope("", origin.Scope, ""));
            Partitions.Add(partition);
        }

        return origin with { Scope = shares[(origin.Scope, partition)] };
    }
}
