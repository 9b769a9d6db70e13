using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning;

/// <summary>Which partition each instance belongs to.</summary>
internal sealed record Assignment(ImmutableArray<string> Names, ImmutableArray<int> PartitionOfScope)
{
    /// <summary>One partition for each path, and a first one for the rest. An instance goes with the nearest cut above it.</summary>
    /// <exception cref="RefusalException">A path is unknown or repeated.</exception>
    public static Assignment AtInstances(Netlist netlist, IReadOnlyList<string> paths)
    {
        var scopes = new Dictionary<string, int>();
        for (int scope = 1; scope < netlist.Scopes.Length; scope++)
        {
            scopes.TryAdd(netlist.PathOf(scope), scope);
        }

        var mistakes = new List<Diagnostic>();
        int[] partitions = new int[netlist.Scopes.Length];
        foreach (var (index, path) in paths.Index())
        {
            if (!scopes.TryGetValue(path, out int scope))
            {
                mistakes.Add(PlanDiagnostics.UnknownInstance(path, netlist.Scopes[0].Name, Suggest(netlist, path, scopes)));
            }
            else if (partitions[scope] != 0)
            {
                mistakes.Add(PlanDiagnostics.CutTwice(path));
            }
            else
            {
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
    }

    public int PartitionOf(Origin origin) => PartitionOfScope[origin.Scope];

    /// <summary>Users also write the top's name first, a module's name, or only the end of a path.</summary>
    private static string? Suggest(Netlist netlist, string path, Dictionary<string, int> scopes) =>
        scopes.Keys.FirstOrDefault(known => path == $"{netlist.Scopes[0].Name}.{known}")
        ?? scopes.Keys.FirstOrDefault(known => known.EndsWith($".{path}", StringComparison.Ordinal) || netlist.Scopes[scopes[known]].Module == path)
        ?? Spelling.Nearest(path, scopes.Keys);
}
