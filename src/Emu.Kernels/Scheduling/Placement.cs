using Emu.Kernels.Code;
using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

/// <summary>
/// Turns the goals of one block into a tree of branches, working back from each use to what it needs. A cell goes
/// in the innermost region that holds its uses, or in several where they all run seldom. Choices on one select
/// share a branch, and a tree of choices becomes assignments to one target, so the RTL's <c>if</c> comes back.
/// </summary>
internal sealed class Placement
{
    /// <summary>Keeps expressions shallow enough for compilers.</summary>
    private const int MostCellsInExpression = 32;

    private const int MostLeavesSearched = 256;

    private const int MostRepeatedWrites = 3;

    /// <summary>What another copy of a cell must save, as a share of the block's runs.</summary>
    private const double CopyCost = 0.08;

    private readonly Netlist netlist;
    private readonly Profile profile;
    private readonly IBlockInputs inputs;
    private readonly Frame frame;
    private readonly Dictionary<NetId, List<Item>> users = [];
    private readonly PriorityQueue<NetId, int> unplaced = new();
    private readonly Dictionary<int, (Item First, Item Last)> memoryWrites = [];

    public Placement(Netlist netlist, Profile profile, SampleSet when, IReadOnlyList<Goal> goals, IBlockInputs inputs, Frame frame)
    {
        this.netlist = netlist;
        this.profile = profile;
        this.inputs = inputs;
        this.frame = frame;
        Choices = new BranchChoice(netlist, profile, when, goals, inputs);
        Root = new Region(null, when);
        foreach (var goal in goals)
        {
            Place(goal);
        }

        while (unplaced.TryDequeue(out var net, out _))
        {
            Place(net);
        }
    }

    public Region Root { get; }

    public BranchChoice Choices { get; }

    public IReadOnlyList<Item> UsersOf(NetId net) => users.GetValueOrDefault(net) ?? [];

    private void Place(Goal goal)
    {
        if (goal is StoreGoal store)
        {
            var target = new Target(values => store.Write(values[0]), store.IsPlain, store.Register);
            if (store.IsPlain || Leaves(store.Value).Count(leaf => leaf != store.Register) <= MostRepeatedWrites)
            {
                Assign(target, store.Value, store.Register, Root, [], owned: Choices.UsesOf(store.Value) == 1);
            }
            else
            {
                AddWork(Root, [store.Value], target.Code, store.Register);
            }
        }
        else if (goal is GuardedGoal { Memory: int memory } write)
        {
            var guard = new Branch(Root, write.Enable, profile.NonZero[write.Enable.Index]) { GuardsWrite = true };
            Use(write.Enable, guard);
            AddWork(guard.Then, write.Operands, write.Act);
            var (first, last) = memoryWrites.GetValueOrDefault(memory, (guard, guard));
            guard.Follow(last);
            memoryWrites[memory] = (first, guard);
        }
        else if (goal is GuardedGoal guarded)
        {
            AddWork(Enter(Root, guarded.Enable, true, []).Region, guarded.Operands, guarded.Act);
        }
    }

    private void Place(NetId net)
    {
        var cell = netlist[net];
        var readers = users[net];
        bool mustPrecedeWrite = cell.Kind == CellKind.MemoryRead && memoryWrites.ContainsKey(cell.Index);
        if (mustPrecedeWrite)
        {
            var region = readers.Select(reader => reader.Home).Aggregate(Region.Common);
            bool underWrite = region.Owner?.Within(Root) is Branch { GuardsWrite: true };
            memoryWrites[cell.Index].First.Follow(Compute(net, underWrite ? Root : region, readers).Within(Root)!);
            return;
        }

        if (CellCosts.IsTrivial(netlist, cell))
        {
            readers.ForEach(reader => Inline(cell, reader));
            return;
        }

        foreach (var (region, group) in Groups(readers).Groups)
        {
            if (Choices.Of(net) is not null)
            {
                var variable = Bind(net, group);
                Assign(new Target(values => [variable.Set(values[0])], true, null), net, null, region, group, owned: true);
            }
            else if (group is [{ Cells: < MostCellsInExpression } only])
            {
                Inline(cell, only);
            }
            else
            {
                Compute(net, region, group);
            }
        }
    }

    /// <summary>The cheapest way to serve some users: one copy of a cell around them all, or one for each arm that holds some.</summary>
    private (double Cost, List<(Region Region, List<Item> Users)> Groups) Groups(List<Item> readers)
    {
        var region = readers.Select(reader => reader.Home).Aggregate(Region.Common);
        double cost = (region.When.Share / Math.Max(Root.When.Share, 1.0 / SampleSet.Size)) + CopyCost;
        if (readers.TrueForAll(reader => reader.Home != region))
        {
            var parts = readers.GroupBy(reader => ArmHolding(reader, region)).Select(arm => Groups([.. arm])).ToList();
            if (parts.Sum(part => part.Cost) < cost)
            {
                return (parts.Sum(part => part.Cost), [.. parts.SelectMany(part => part.Groups)]);
            }
        }

        return (cost, [(region, readers)]);

        static Region ArmHolding(Item item, Region outer) => item.Home.Parent == outer ? item.Home : ArmHolding(item.Home.Owner!, outer);
    }

    private Variable Bind(NetId net, List<Item> readers)
    {
        var variable = frame.NewVariable(netlist[net].Width > 32);
        readers.ForEach(reader => reader.Variables[net] = variable);
        return variable;
    }

    private Work Compute(NetId net, Region region, List<Item> readers)
    {
        var variable = Bind(net, readers);
        var work = new Work(region, [net], values => [variable.Set(values[0])]);
        Inline(netlist[net], work);
        readers.ForEach(reader => reader.Within(region)!.Follow(work));
        return work;
    }

    private void Inline(Cell cell, Item reader)
    {
        reader.Cells++;
        foreach (var (position, input) in cell.Inputs.Index())
        {
            Use(input, reader);
            if (CellCode.Repeats(netlist, cell, position))
            {
                Use(input, reader);
            }
        }
    }

    private void Use(NetId net, Item reader)
    {
        if (net.Index < 0)
        {
            return;
        }

        if (users.TryAdd(net, []) && inputs.Given(net) is null)
        {
            unplaced.Enqueue(net, -net.Index);
        }

        users[net].Add(reader);
    }

    private Work AddWork(Region region, ImmutableArray<NetId> operands, Func<Expression[], IEnumerable<Statement>> code, NetId? replaces = null)
    {
        var work = new Work(region, operands, code, replaces);
        foreach (var operand in operands)
        {
            Use(operand, work);
        }

        return work;
    }

    /// <summary>Gives a target the value of a net, and returns the items that write it.</summary>
    /// <param name="target">Where the value goes.</param>
    /// <param name="net">The value.</param>
    /// <param name="held">The net whose value the target already has.</param>
    /// <param name="region">Where to do it.</param>
    /// <param name="later">Items in the region that must see the result.</param>
    /// <param name="owned">Whether nothing else needs the net, so that it can be taken apart.</param>
    private List<Item> Assign(Target target, NetId net, NetId? held, Region region, List<Item> later, bool owned)
    {
        if (net == held)
        {
            return [];
        }

        if (!owned || Choices.Of(net) is not Choice choice)
        {
            var work = AddWork(region, [net], target.Code, target.Register);
            later.ForEach(item => item.Within(region)!.Follow(work));
            return [work];
        }

        if (region.Known(choice.Select) is bool known)
        {
            return Arm(known ? choice.One : choice.Zero, region, later);
        }

        if (target.IsPlain && FindDefault(choice, held) is var (common, isOwned))
        {
            var overrides = Assign(target, net, common, region, later, owned: true);
            return [.. overrides, .. Assign(target, common, held, region, [.. later, .. overrides], isOwned)];
        }

        if (choice.One == held || choice.Zero == held)
        {
            var (arm, inside) = Enter(region, choice.Select, choice.Zero == held, later);
            return Arm(choice.Zero == held ? choice.One : choice.Zero, arm, inside);
        }

        var branch = Join(region, choice.Select, later);
        return [.. Arm(choice.One, branch.Then, Inside(branch.Then, later)), .. Arm(choice.Zero, branch.Else, Inside(branch.Else, later))];

        List<Item> Arm(NetId value, Region arm, List<Item> inside) => Assign(target, value, held, arm, inside, Choices.UsesOf(value) == 1);
    }

    private static List<Item> Inside(Region region, List<Item> items) => items.FindAll(item => item.Within(region) is not null);

    /// <summary>The values at the tips of the tree of choices that a net owns.</summary>
    private List<NetId> Leaves(NetId root)
    {
        var leaves = new List<NetId>();
        var pending = new Stack<NetId>([root]);
        while (leaves.Count + pending.Count <= MostLeavesSearched && pending.TryPop(out var net))
        {
            if (Choices.UsesOf(net) == 1 && Choices.Of(net) is Choice choice)
            {
                pending.Push(choice.One);
                pending.Push(choice.Zero);
            }
            else
            {
                leaves.Add(net);
            }
        }

        return [.. leaves, .. pending];
    }

    /// <summary>A value on both sides of a choice, worth assigning first and overriding, as RTL does with a default.</summary>
    private (NetId Net, bool IsOwned)? FindDefault(Choice choice, NetId? held)
    {
        var (ones, zeros) = (Leaves(choice.One), Leaves(choice.Zero));
        List<NetId> all = [.. ones, .. zeros];
        if (all.Count > MostLeavesSearched || (held is NetId present && all.Contains(present)))
        {
            return null;
        }

        foreach (var (leaf, count) in all.CountBy(leaf => leaf).OrderByDescending(pair => pair.Value))
        {
            bool isOwned = Choices.UsesOf(leaf) == count;
            if (ones.Contains(leaf) && zeros.Contains(leaf) && (isOwned || leaf.Index < 0 || inputs.Given(leaf) is not null))
            {
                return (leaf, isOwned);
            }
        }

        return null;
    }

    /// <summary>The region that runs when a select has a value, for code with nothing to do otherwise. A conjunction becomes nested tests.</summary>
    private (Region Region, List<Item> Later) Enter(Region region, NetId select, bool value, List<Item> later)
    {
        if (region.Known(select) == value || (inputs.Given(select) is Literal literal && literal.Value != 0 == value))
        {
            return (region, later);
        }

        if (netlist[select].Kind == CellKind.Not && inputs.Given(select) is null)
        {
            return Enter(region, netlist[select].Inputs[0], !value, later);
        }

        var closed = value ? BranchChoice.False : BranchChoice.True;
        if (Choices.Of(select) is Choice choice && (choice.One == closed || choice.Zero == closed))
        {
            var (outer, inside) = Enter(region, choice.Select, choice.Zero == closed, later);
            return Enter(outer, choice.Zero == closed ? choice.One : choice.Zero, value, inside);
        }

        var branch = Join(region, select, later);
        var arm = value ? branch.Then : branch.Else;
        return (arm, Inside(arm, later));
    }

    /// <summary>A branch on a select that comes before, or holds, the later items: one that exists, if it can.</summary>
    private Branch Join(Region region, NetId select, List<Item> later)
    {
        var followers = later.Select(item => item.Within(region)!).ToHashSet();
        var candidates = region.BranchesOn(select);
        var branch = candidates.Find(candidate => followers.Count == 0 || !candidate.MayFollow(followers));
        if (branch is null)
        {
            branch = new Branch(region, select, profile.NonZero[select.Index]);
            candidates.Add(branch);
            Use(select, branch);
        }

        foreach (var follower in followers)
        {
            follower.Follow(branch);
        }

        return branch;
    }

    private sealed record Target(Func<Expression[], IEnumerable<Statement>> Code, bool IsPlain, NetId? Register);
}
