using System.Diagnostics;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>One piece of a step in lanes.</summary>
internal abstract record LaneItem;

/// <summary>Cells in dependency order, which are skipped if no lane meets the guard.</summary>
internal sealed record CellsItem(List<NetId> Cells, Guard? Guard) : LaneItem;

internal sealed record RegisterItem(int Register) : LaneItem;

internal sealed record WriteItem(int Write) : LaneItem;

internal sealed record EffectItem(int Effect) : LaneItem;

/// <summary>
/// Orders a step: depth first, so that values are used soon after they are made; with the cells of a guard together;
/// and with each register and memory replaced as soon as its last reader has run.
/// </summary>
internal sealed class LaneSchedule
{
    /// <summary>In vector operations: testing a guard, and a branch that was predicted wrongly.</summary>
    private const double TestCost = 2;
    private const double MissCost = 40;

    private readonly Netlist netlist;
    private readonly Guards guards;
    private readonly int?[] levels;
    private readonly Guard?[] guardOf;
    private readonly bool[] isOpen;
    private readonly Dictionary<(Guard Guard, int Level), CellsItem> groups = [];
    private readonly CellsItem?[] groupOf;
    private readonly int?[] positions;
    private readonly List<CellsItem> ordered = [];

    private LaneSchedule(Netlist netlist, Guards guards)
    {
        this.netlist = netlist;
        this.guards = guards;
        levels = new int?[netlist.Cells.Length];
        guardOf = new Guard?[levels.Length];
        isOpen = new bool[levels.Length];
        groupOf = new CellsItem?[levels.Length];
        positions = new int?[levels.Length];
    }

    /// <summary>It recurses as deep as the logic is.</summary>
    public static List<LaneItem> Of(Netlist netlist, Guards guards)
    {
        var schedule = new LaneSchedule(netlist, guards);
        List<NetId> roots = [.. netlist.StepRoots()];
        roots.ForEach(root => schedule.LevelOf(root));
        foreach (var group in schedule.groups.Values.Where(schedule.Pays))
        {
            group.Cells.ForEach(cell => schedule.groupOf[cell.Index] = group);
        }

        roots.ForEach(schedule.Place);
        return schedule.WithSinks();
    }

    private static double CostOf(Cell cell) => cell.Kind switch
    {
        CellKind.MemoryRead => 24,
        >= CellKind.Divide and <= CellKind.RemainderSigned => 200,
        CellKind.Concat => 2 * (cell.Inputs.Length - 1),
        CellKind.Parity => 10,
        CellKind.Slice or CellKind.Multiply or CellKind.SignExtend => 2,
        _ => 1.3,
    };

    /// <summary>The most guarded groups on a path to a cell. The cells of one guard and one level can run together.</summary>
    private int LevelOf(NetId net)
    {
        if (levels[net.Index] is int known)
        {
            return known;
        }

        if (netlist[net].Inputs.IsEmpty)
        {
            return 0;
        }

        if (isOpen[net.Index])
        {
            throw new UnreachableException("A guard depends on a cell that it guards.");
        }

        isOpen[net.Index] = true;
        var guard = guardOf[net.Index] = guards[net];
        int level = guard is { } test ? After(test.Net, null) : 0;
        foreach (var input in netlist[net].Inputs)
        {
            level = Math.Max(level, After(input, guard));
        }

        if (guard is { } key)
        {
            groups.TryAdd((key, level), new CellsItem([], key));
            groups[(key, level)].Cells.Add(net);
        }

        return (levels[net.Index] = level).Value;

        int After(NetId input, Guard? reader) => LevelOf(input) + (guardOf[input.Index] is { } theirs && theirs != reader ? 1 : 0);
    }

    private bool Pays(CellsItem group)
    {
        double chance = guards.ChanceOf(group.Guard!.Value);
        return group.Cells.Sum(cell => CostOf(netlist[cell])) * (1 - chance) > TestCost + (MissCost * Math.Min(chance, 1 - chance));
    }

    private void Place(NetId net)
    {
        if (positions[net.Index] is not null || netlist[net].Inputs.IsEmpty)
        {
            return;
        }

        var item = groupOf[net.Index] ?? new CellsItem([net], null);
        if (item.Guard is { } guard)
        {
            Place(guard.Net);
        }

        foreach (var input in item.Cells.SelectMany(cell => netlist[cell].Inputs).Where(input => !ReferenceEquals(groupOf[input.Index], item)))
        {
            Place(input);
        }

        item.Cells.ForEach(cell => positions[cell.Index] = ordered.Count);
        ordered.Add(item);
    }

    private List<LaneItem> WithSinks()
    {
        int[] registersRead = new int[netlist.Registers.Length];
        int[] memoriesUsed = new int[netlist.Memories.Length];
        foreach (var (position, (cells, guard)) in ordered.Index())
        {
            var reads = cells.SelectMany(cell => netlist[cell].Inputs).Concat(guard is { } test ? [test.Net] : []);
            foreach (var register in reads.Select(net => netlist[net]).Where(cell => cell.Kind == CellKind.Register))
            {
                registersRead[register.Index] = position;
            }

            foreach (var read in cells.Select(net => netlist[net]).Where(cell => cell.Kind == CellKind.MemoryRead))
            {
                memoriesUsed[read.Index] = position;
            }
        }

        List<(int Position, LaneItem Item)> items = [.. ordered.Select((item, position) => (position, (LaneItem)item))];
        items.AddRange(netlist.Registers.Select((register, index) => (Ready([register.Next], registersRead[index]), (LaneItem)new RegisterItem(index))));
        items.AddRange(netlist.Effects.Select((effect, index) => (Ready(effect.Nets, 0), (LaneItem)new EffectItem(index))));
        foreach (var (index, write) in netlist.Writes.Index())
        {
            items.Add((memoriesUsed[write.Memory] = Ready(write.Nets, memoriesUsed[write.Memory]), new WriteItem(index)));
        }

        return [.. items.OrderBy(item => item.Position).Select(item => item.Item)];

        int Ready(IEnumerable<NetId> nets, int least) => Math.Max(least, nets.Max(net => positions[net.Index] ?? 0));
    }
}
