using Emu.Frontend.Import;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>
/// An order in which to lower the nodes so that repeated instances come out alike. Left to demand, an instance's outputs
/// would be made whenever a neighbour first read them. So this orders one instance of each kind, with every input waiting
/// for that input of all its siblings, and has the siblings follow. It is only a hint: what a node reads still comes first.
/// </summary>
internal sealed class Lockstep
{
    private readonly FlatDesign design;

    /// <summary>For a node of a repeated instance: the nodes of each instance of its kind, and its own position among them.</summary>
    private readonly (List<int>[]? Siblings, int Position)[] places;
    private readonly bool[] seen;
    private readonly List<int> ordered = [];

    private Lockstep(FlatDesign design)
    {
        this.design = design;
        places = new (List<int>[]?, int)[design.Nodes.Count];
        seen = new bool[design.Nodes.Count];
    }

    public static IEnumerable<int> Order(FlatDesign design)
    {
        var all = Enumerable.Range(0, design.Nodes.Count);
        var lockstep = new Lockstep(design);
        int[] boundaries = [.. all.Where(lockstep.IsBoundary)];
        if (boundaries.Length == 0)
        {
            return all;
        }

        lockstep.FindSiblings(boundaries);
        foreach (int node in boundaries.Concat(all))
        {
            lockstep.Add(node);
        }

        return lockstep.Expand();
    }

    private bool IsBoundary(int node) => design.Nodes[node].Cell.Type == RepeatedModules.BoundaryType;

    private void FindSiblings(int[] boundaries)
    {
        var instances = boundaries.Select(node => design.Nodes[node].Origin.Scope).Distinct().ToDictionary(scope => scope, _ => new List<int>());
        var owners = new List<int>?[design.Scopes.Count];
        for (int scope = 1; scope < owners.Length; scope++)
        {
            owners[scope] = owners[design.Scopes[scope].Parent] ?? instances.GetValueOrDefault(scope);
        }

        for (int node = 0; node < design.Nodes.Count; node++)
        {
            owners[design.Nodes[node].Origin.Scope]?.Add(node);
        }

        foreach (var kind in instances.GroupBy(instance => (design.Scopes[instance.Key].Module, instance.Value.Count), instance => instance.Value))
        {
            List<int>[] siblings = [.. kind];
            foreach (var (position, node) in siblings.SelectMany(nodes => nodes.Index()))
            {
                places[node] = (siblings, position);
            }
        }
    }

    private void Add(int node)
    {
        var (siblings, position) = places[node];
        int first = siblings?[0][position] ?? node;
        if (seen[first])
        {
            return;
        }

        seen[first] = true;
        foreach (int reader in siblings is not null && IsBoundary(first) ? siblings.Select(nodes => nodes[position]) : [first])
        {
            foreach (int read in new NodeReads(design, reader))
            {
                Add(read);
            }
        }

        ordered.Add(first);
    }

    /// <summary>Each instance takes a whole stretch between boundaries at a time, which keeps its cells together.</summary>
    private IEnumerable<int> Expand()
    {
        for (int start = 0, end; start < ordered.Count; start = end)
        {
            var siblings = places[ordered[start]].Siblings;
            end = start + 1;
            while (end < ordered.Count && places[ordered[end]].Siblings == siblings && !IsBoundary(ordered[end]))
            {
                end++;
            }

            for (int sibling = 0; sibling < (siblings?.Length ?? 1); sibling++)
            {
                for (int index = start; index < end; index++)
                {
                    yield return siblings?[sibling][places[ordered[index]].Position] ?? ordered[index];
                }
            }
        }
    }
}
