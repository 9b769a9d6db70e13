using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;
using Emu.Netlists.State;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Sets apart the outermost instances that are equal in structure, so that they share one body of code.
/// Needs a netlist in machine words. Module names only suggest where to look.
/// </summary>
internal static class InstanceSharing
{
    /// <summary>Below this, a call and its arguments cost more than the smaller code saves.</summary>
    public const int LeastCells = 150;

    private const int LeastInstances = 3;

    /// <summary>The root repeats the paths that run straight through an instance, so they must be a small part of it.</summary>
    private const double MostRepeatedShare = 0.25;

    public static PreparedDesign Apply(Netlist netlist)
    {
        int[] owners = FindCandidates(netlist, LeastInstances);
        if (!owners.AsSpan().ContainsAnyExcept(0))
        {
            return new PreparedDesign(netlist, [], []);
        }

        var candidates = UnitExtraction.StartAll(netlist, owners);
        var border = new InstanceBorder(netlist, owners, candidates.SelectMany(candidate => candidate.Inputs));
        var families = candidates.AsParallel().AsOrdered()
            .Select(candidate => candidate.Finish([.. border.Results[candidate.Scope]]))
            .Where(extraction => border.CellsRepeated[extraction.Scope] <= MostRepeatedShare * extraction.Unit.Cells.Length)
            .Select(extraction => (Shape: PreparedDesign.ShapeOf(extraction.Unit), Extraction: extraction))
            .ToList()
            .GroupBy(pair => pair.Shape, pair => pair.Extraction)
            .Where(family => family.Count() >= LeastInstances && family.First().Unit.Cells.Length >= LeastCells)
            .ToList();
        var root = NetlistBuilder.Extending(WithResultsAsRegisters(netlist, families.SelectMany(family => family)));
        ImmutableArray<Instance> instances = [.. families.SelectMany((family, unit) => family.Select(extraction => Detach(root, extraction, unit)))];
        var foreignMemories = instances.SelectMany(instance => instance.Memories).ToHashSet();
        root.Writes.RemoveAll(write => foreignMemories.Contains(write.Memory));
        return new PreparedDesign(Pruning.UnusedCells(root.Build()), [.. families.Select(family => family.First().Unit)], instances);
    }

    private static Netlist WithResultsAsRegisters(Netlist netlist, IEnumerable<Extraction> extractions)
    {
        var (cells, registers) = (netlist.Cells.ToBuilder(), netlist.Registers.ToBuilder());
        foreach (var result in extractions.SelectMany(extraction => extraction.Results))
        {
            cells[result.Index] = netlist[result] with { Kind = CellKind.Register, Inputs = [], Index = registers.Count };
            registers.Add(new Register("", netlist[result].Width, result, 0, default));
        }

        return netlist with { Cells = cells.ToImmutable(), Registers = registers.ToImmutable() };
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

        var results = extraction.Results.Select(result => root.Logic[result].Index);
        return new Instance(unit, [.. extraction.Registers, .. results], extraction.Memories, extraction.Effects, firstInput);
    }

    /// <summary>For each scope, the candidate that holds it, or 0.</summary>
    public static int[] FindCandidates(Netlist netlist, int leastInstances)
    {
        int[] sizes = netlist.CellsWithin();
        var counts = netlist.Scopes.Where((_, scope) => sizes[scope] >= LeastCells).CountBy(scope => scope.Module).ToDictionary();
        var owners = new int[sizes.Length];
        for (int scope = 1; scope < owners.Length; scope++)
        {
            int outer = owners[netlist.Scopes[scope].Parent];
            bool repeats = sizes[scope] >= LeastCells && counts[netlist.Scopes[scope].Module] >= leastInstances;
            owners[scope] = outer == 0 && repeats ? scope : outer;
        }

        return owners;
    }
}
