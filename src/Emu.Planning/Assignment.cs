using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning;

/// <summary>Which partition each instance belongs to.</summary>
internal sealed record Assignment(ImmutableArray<string> Names, ImmutableArray<int> PartitionOfScope)
{
    /// <summary>
    /// One partition for each path, which may name several instances (see <see cref="InstancePaths"/>), and a first one for
    /// the rest. An instance goes with the nearest cut above it.
    /// </summary>
    /// <exception cref="RefusalException">A path is unknown or repeated.</exception>
    public static Assignment AtInstances(Netlist netlist, IReadOnlyList<string> paths)
    {
        var known = new InstancePaths(netlist);
        var mistakes = new List<Diagnostic>();
        int[] partitions = new int[netlist.Scopes.Length];
        foreach (var (index, path) in paths.Index())
        {
            foreach (int scope in known.Find(path, Unknown))
            {
                if (partitions[scope] != 0)
                {
                    mistakes.Add(PlanDiagnostics.CutTwice(netlist.PathOf(scope)));
                    break;
                }

                partitions[scope] = index + 1;
            }
        }

        if (mistakes.Count > 0)
        {
            throw new RefusalException(mistakes.DistinctBy(mistake => mistake.Message));
        }

        for (int scope = 1; scope < partitions.Length; scope++)
        {
            if (partitions[scope] == 0)
            {
                partitions[scope] = partitions[netlist.Scopes[scope].Parent];
            }
        }

        return new Assignment([netlist.Scopes[0].Name, .. paths], [.. partitions]);

        void Unknown(string path, string? nearest) => mistakes.Add(PlanDiagnostics.UnknownInstance(path, netlist.Scopes[0].Name, nearest));
    }

    public int PartitionOf(Origin origin) => PartitionOfScope[origin.Scope];
}
