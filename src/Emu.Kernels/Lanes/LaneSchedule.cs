using System.Diagnostics;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>
/// Orders a step: depth first, so that values are used soon after they are made; with the cells of a guard together;
/// and with each register and memory replaced as soon as its last reader has run.
/// </summary>
internal sealed class LaneSchedule
{
    /// <summary>In vector operations: testing a guard, and a branch that was predicted wrongly.</summary>
    private const double TestCost = 2;
    private const double MissCost = 40;

    /// <summary>What is likelier than this costs less to do in every step than to predict.</summary>
    private const double MostChanceOfTestedWrite = 0.3;
    private const double MostChanceOfTestedStore = 0.05;

    private readonly Netlist netlist;
    private readonly Guards guards;
    private readonly int?[] levels;
    private readonly Guard?[] guardOf;
    private readonly bool[] isOpen;
    private readonly Dictionary<(Guard Guard, int Level), Group> groups = [];
    private readonly Group?[] groupOf;
    private readonly int?[] positions;
    private readonly List<CellItem> ordered = [];

    private LaneSchedule(Netlist netlist, Guards guards)
    {
        this.netlist = netlist;
        this.guards = guards;
        levels = new int?[netlist.Cells.Length];
        guardOf = new Guard?[levels.Length];
        isOpen = new bool[levels.Length];
        groupOf = new Group?[levels.Length];
        positions = new int?[levels.Length];
    }

    /// <summary>It recurses as deep as the logic is.</summary>
    public static List<LaneItem> Of(Netlist netlist, Guards guards)
    {
        var schedule = new LaneSchedule(netlist, guards);
        List<NetId> roots = [.. SinkOrder.Of(netlist, SinksOf(netlist, guards)).SelectMany(sink => sink.Nets)];
        roots.ForEach(root => schedule.LevelOf(root));
        foreach (var group in schedule.groups.Values.Where(schedule.Pays))
        {
            group.Cells.ForEach(cell => schedule.groupOf[cell.Index] = group);
        }

        roots.ForEach(schedule.PlaceRoot);
        return schedule.WithSinks();
    }

    private static List<LaneSink> SinksOf(Netlist netlist, Guards guards)
    {
        var cells = netlist.Cells.Index().Where(cell => cell.Item.Kind == CellKind.Register)
            .ToDictionary(cell => cell.Item.Index, cell => (NetId?)new NetId(cell.Index));
        return
        [
            .. guards.Updates.Select(update => new LaneSink([.. update.Nets], cells.GetValueOrDefault(update.Register))),
            .. netlist.Writes.Select(write => new LaneSink([.. write.Nets], null)),
            .. netlist.Effects.Select(effect => new LaneSink([.. effect.Nets], null)),
        ];
    }

    private static double CostOf(Cell cell) => cell.Kind switch
    {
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
            groups.TryAdd((key, level), new Group([], key));
            groups[(key, level)].Cells.Add(net);
        }

        return (levels[net.Index] = level).Value;

        int After(NetId input, Guard? reader) => LevelOf(input) + (guardOf[input.Index] is { } theirs && theirs != reader ? 1 : 0);
    }

    /// <summary>A guarded read of a memory always does, since it takes only the lanes that need it.</summary>
    private bool Pays(Group group)
    {
        double chance = guards.ChanceOf(group.Guard!.Value);
        return group.Cells.Exists(cell => netlist[cell].Kind == CellKind.MemoryRead)
            || group.Cells.Sum(cell => CostOf(netlist[cell])) * (1 - chance) > TestCost + (MissCost * Math.Min(chance, 1 - chance));
    }

    /// <summary>Only cells read registers. A register can then be replaced as soon as those have run.</summary>
    private void PlaceRoot(NetId net)
    {
        if (netlist[net].Kind == CellKind.Register && positions[net.Index] is null)
        {
            Append(net, null);
        }

        Place(net);
    }

    private void Place(NetId net)
    {
        if (positions[net.Index] is not null || netlist[net].Inputs.IsEmpty)
        {
            return;
        }

        var group = groupOf[net.Index] ?? new Group([net], null);
        if (group.Guard is { } guard)
        {
            Place(guard.Net);
        }

        foreach (var input in group.Cells.SelectMany(cell => netlist[cell].Inputs).Where(input => !ReferenceEquals(groupOf[input.Index], group)))
        {
            Place(input);
        }

        group.Cells.ForEach(cell => Append(cell, group.Guard));
    }

    private void Append(NetId cell, Guard? guard)
    {
        positions[cell.Index] = ordered.Count;
        ordered.Add(new CellItem(cell, guard, netlist[cell].Inputs));
    }

    private List<LaneItem> WithSinks()
    {
        int[] registersRead = new int[netlist.Registers.Length];
        int[] memoriesUsed = new int[netlist.Memories.Length];
        foreach (var (position, item) in ordered.Index())
        {
            // Once a register has been copied, its readers take the copy.
            var reads = item.Reads.Append(item.Cell).Concat(item.Guard is { } test ? [test.Net] : []);
            foreach (var register in reads.Where(net => netlist[net].Kind == CellKind.Register && !(positions[net.Index] < position)))
            {
                registersRead[netlist[register].Index] = position;
            }

            if (netlist[item.Cell] is { Kind: CellKind.MemoryRead } read)
            {
                memoriesUsed[read.Index] = position;
            }
        }

        List<(int Position, LaneItem Item)> items = [.. ordered.Select((item, position) => (position, (LaneItem)item))];
        foreach (var (register, value, enable, _) in guards.Updates)
        {
            var store = new StoreItem(register, value, enable, null);
            int position = Ready(store.Reads, registersRead[register]);
            bool joinsGroup = position < ordered.Count && ordered[position].Guard == enable;
            items.Add((position, store with { Guard = joinsGroup ? enable : IfRare(enable, MostChanceOfTestedStore) }));
        }

        foreach (var (index, effect) in netlist.Effects.Index())
        {
            items.Add((Ready(effect.Nets, 0), new EffectItem(index, new Guard(effect.Enable, true), effect.Nets)));
        }

        foreach (var (index, write) in netlist.Writes.Index())
        {
            memoriesUsed[write.Memory] = Ready(write.Nets, memoriesUsed[write.Memory]);
            var enable = new Guard(write.Enable, true);
            items.Add((memoriesUsed[write.Memory], new WriteItem(index, guards.IsSparse(enable), IfRare(enable, MostChanceOfTestedWrite), write.Nets)));
        }

        var resets = guards.Updates.Where(update => update.Reset is not null)
            .Select(update => new StoreItem(update.Register, update.Reset!.Value.Value, update.Reset.Value.When, update.Reset.Value.When))
            .GroupBy(store => store.Guard);
        return [.. items.OrderBy(item => item.Position).Select(item => item.Item), .. resets.SelectMany(stores => stores)];
    }

    private Guard? IfRare(Guard? guard, double mostChance) => guard is { } test && guards.ChanceOf(test) <= mostChance ? guard : null;

    /// <summary>The position after which some nets are there, and which is not amid the cells of a guard.</summary>
    private int Ready(IEnumerable<NetId> nets, int least)
    {
        int position = Math.Max(least, nets.Max(net => positions[net.Index] ?? 0));
        return position < ordered.Count && groupOf[ordered[position].Cell.Index] is { } group ? positions[group.Cells[^1].Index]!.Value : position;
    }

    /// <summary>Cells in dependency order, which are skipped together.</summary>
    private sealed record Group(List<NetId> Cells, Guard? Guard);
}
