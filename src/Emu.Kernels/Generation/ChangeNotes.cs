using Emu.Kernels.Activity;
using Emu.Kernels.Code;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Generation;

/// <summary>
/// Lets the logic around a busy instance sleep. The shared code compares, across each step, the quiet registers that the root reads,
/// and their readers wake only if one has changed. The readers of any other register wake after each step that did something.
/// </summary>
internal static class ChangeNotes
{
    /// <summary>A register that changes in more of the steps would keep the readers of all the others awake.</summary>
    private const double MostRate = 0.1;

    /// <summary>With more, the comparisons cost about what the readers do.</summary>
    private const int MostRegisters = 32;

    /// <summary>By unit, its own numbers for the registers that the root's step reads in any instance.</summary>
    public static ILookup<int, int> ShownRegisters(PreparedDesign design)
    {
        var root = design.Root;
        bool[] isRead = root.ConeOf(new StepGraph(root, design.Instances).Sinks.SelectMany(sink => sink.Nets));
        var read = root.Cells.Where((cell, index) => isRead[index] && cell.Kind == CellKind.Register).Select(cell => cell.Index).ToHashSet();
        return design.Instances
            .SelectMany(instance => instance.Registers.Index().Where(pair => read.Contains(pair.Item)).Select(pair => (instance.Unit, pair.Index)))
            .Distinct()
            .ToLookup(pair => pair.Unit, pair => pair.Index);
    }

    /// <summary>Those of a unit's shown registers that are worth comparing.</summary>
    public static ImmutableSortedSet<int> Choose(Netlist unit, IEnumerable<int> shown, Profile profile)
    {
        int firstResult = unit.Registers.Length - unit.Outputs.Length;
        ImmutableSortedSet<int> quiet = [.. shown.Where(register => profile.Changed[SourceOf(register).Index].Share <= MostRate)];
        return quiet.Count <= MostRegisters ? quiet : [];

        NetId SourceOf(int register) => register < firstResult ? unit.Registers[register].Next : unit.Outputs[register - firstResult].Net;
    }

    /// <summary>A step that also sets <see cref="UnitState.ChangedLanes"/> if it changes one of some registers.</summary>
    public static List<Statement> Around(List<Statement> step, UnitState state, ImmutableSortedSet<int> noted)
    {
        var pairs = noted.Select(register => state.Registers[register].ToValue())
            .Select(now => (Now: now, Then: state.Frame.NewVariable(now.IsLong))).ToList();
        var changed = state.ChangedLanes!;
        return
        [
            .. pairs.Select(pair => pair.Then.Set(pair.Now)),
            .. step,
            .. pairs.Select(pair => changed.Set(changed.Apply(Operator.Or, pair.Then.Apply(Operator.NotEqual, pair.Now)))),
        ];
    }
}
