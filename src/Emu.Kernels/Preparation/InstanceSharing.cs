using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Sets apart the outermost instances that are equal in structure, so that they share one body of code.
/// Needs a netlist in machine words. Module names only suggest where to look.
/// </summary>
internal static class InstanceSharing
{
    /// <summary>Below this, a call and its arguments cost more than the smaller code saves.</summary>
    private const int LeastCells = 150;

    private const int LeastInstances = 3;

    /// <summary>The root repeats the logic that leaves an instance, so that must be a small part of it.</summary>
    private const double MostRepeatedShare = 0.25;

    public static PreparedDesign Apply(Netlist netlist)
    {
        int[] owners = FindCandidates(netlist);
        var extractions = UnitExtraction.ExtractAll(netlist, owners);
        int[] repeated = CountCellsSeenOutside(netlist, owners, extractions);
        var families = extractions
            .Where(extraction => repeated[extraction.Scope] <= MostRepeatedShare * extraction.Unit.Cells.Length)
            .GroupBy(extraction => PreparedDesign.ShapeOf(extraction.Unit))
            .Where(family => family.Count() >= LeastInstances && family.First().Unit.Cells.Length >= LeastCells)
            .ToList();
        if (families.Count == 0)
        {
            return new PreparedDesign(netlist, [], []);
        }

        var root = NetlistBuilder.Extending(netlist);
        var instances = ImmutableArray.CreateBuilder<Instance>();
        foreach (var (unit, family) in families.Index())
        {
            instances.AddRange(family.Select(extraction => Detach(root, extraction, unit)));
        }

        var foreignMemories = instances.SelectMany(instance => instance.Memories).ToHashSet();
        root.Writes.RemoveAll(write => foreignMemories.Contains(write.Memory));
        return new PreparedDesign(Pruning.UnusedCells(root.Build()), [.. families.Select(family => family.First().Unit)], instances.ToImmutable());
    }

    private static Instance Detach(NetlistBuilder root, Extraction extraction, int unit)
    {
        foreach (int register in extraction.Registers)
        {
            var value = root.Logic.Make(CellKind.Register, root.Registers[register].Width, [], register);
            root.SetNext(value, value);
        }

        foreach (int effect in extraction.Effects)
        {
            root.Effects[effect] = root.Effects[effect] with { Enable = root.Logic.Bit(false), Arguments = [] };
        }

        int firstInput = root.Outputs.Count;
        foreach (var input in extraction.Inputs)
        {
            root.AddOutput("", input);
        }

        return new Instance(unit, extraction.Registers, extraction.Memories, extraction.Effects, firstInput);
    }

    /// <summary>For each scope, the candidate that holds it, or 0.</summary>
    private static int[] FindCandidates(Netlist netlist)
    {
        var sizes = new int[netlist.Scopes.Length];
        foreach (var cell in netlist.Cells)
        {
            sizes[cell.Origin.Scope]++;
        }

        for (int scope = sizes.Length - 1; scope > 0; scope--)
        {
            sizes[netlist.Scopes[scope].Parent] += sizes[scope];
        }

        var counts = netlist.Scopes.Where((_, scope) => sizes[scope] >= LeastCells).CountBy(scope => scope.Module).ToDictionary();
        var owners = new int[sizes.Length];
        for (int scope = 1; scope < owners.Length; scope++)
        {
            int outer = owners[netlist.Scopes[scope].Parent];
            bool repeats = sizes[scope] >= LeastCells && counts[netlist.Scopes[scope].Module] >= LeastInstances;
            owners[scope] = outer == 0 && repeats ? scope : outer;
        }

        return owners;
    }

    private static int[] CountCellsSeenOutside(Netlist netlist, int[] owners, List<Extraction> extractions)
    {
        bool[] seen = netlist.ConeOf(
        [
            .. netlist.Registers.Where(register => IsOutside(register.Origin)).Select(register => register.Next),
            .. netlist.Writes.Where(write => IsOutside(netlist.Memories[write.Memory].Origin)).SelectMany(write => write.Nets),
            .. netlist.Effects.Where(effect => IsOutside(effect.Origin)).SelectMany(effect => effect.Nets),
            .. netlist.Outputs.Select(output => output.Net),
            .. extractions.SelectMany(extraction => extraction.Inputs),
        ]);
        var counts = new int[owners.Length];
        for (int index = 0; index < seen.Length; index++)
        {
            if (seen[index] && netlist.Cells[index] is { IsWiring: false, Inputs.IsEmpty: false } cell)
            {
                counts[owners[cell.Origin.Scope]]++;
            }
        }

        return counts;

        bool IsOutside(Origin origin) => owners[origin.Scope] == 0;
    }
}
