using Emu.Kernels.Code;
using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

/// <summary>A list of items that run under the same conditions: a whole block, or one arm of a branch.</summary>
internal sealed class Region(Branch? owner, SampleSet when)
{
    private Dictionary<NetId, List<Branch>>? branches;

    public Branch? Owner => owner;

    public Region? Parent => owner?.Home;

    public int Depth { get; } = owner is null ? 0 : owner.Home.Depth + 1;

    /// <summary>The samples in which it would run.</summary>
    public SampleSet When => when;

    public List<Item> Items { get; } = [];

    public static Region Common(Region left, Region right)
    {
        while (left != right)
        {
            (left, right) = left.Depth > right.Depth ? (left.Parent!, right) : (left, right.Parent!);
        }

        return left;
    }

    /// <summary>The branches here on a select that further assignments may join.</summary>
    public List<Branch> BranchesOn(NetId select)
    {
        branches ??= [];
        return branches.TryGetValue(select, out var found) ? found : branches[select] = [];
    }

    /// <summary>The value of a select that an enclosing branch has tested.</summary>
    public bool? Known(NetId select)
    {
        for (var region = this; region.Owner is { } branch; region = branch.Home)
        {
            if (branch.Select == select)
            {
                return region == branch.Then;
            }
        }

        return null;
    }
}

/// <summary>A statement to be. Items of one region are ordered only by <see cref="After"/>.</summary>
internal abstract class Item
{
    /// <summary>A search gives up after this many items, and assumes the worst.</summary>
    private const int MostVisits = 600;

    private object? visitedBy;

    protected Item(Region home)
    {
        Home = home;
        home.Items.Add(this);
    }

    public Region Home { get; }

    /// <summary>The items of the same region that must come first.</summary>
    public List<Item> After { get; } = [];

    /// <summary>The nets that this item takes from variables. It computes all others in its own expression.</summary>
    public Dictionary<NetId, Variable> Variables { get; } = [];

    /// <summary>The number of cells in its own expression.</summary>
    public int Cells { get; set; }

    /// <summary>The item of an enclosing region that holds this one, or this one; null if the region does not enclose it.</summary>
    public Item? Within(Region region)
    {
        var item = this;
        while (item.Home.Depth > region.Depth)
        {
            item = item.Home.Owner!;
        }

        return item.Home == region ? item : null;
    }

    public void Follow(Item earlier)
    {
        if (earlier != this && (After.Count == 0 || After[^1] != earlier))
        {
            After.Add(earlier);
        }
    }

    /// <summary>Whether any of some items of the same region may have to come before this one.</summary>
    public bool MayFollow(ICollection<Item> others)
    {
        var pending = new Stack<Item>(After);
        for (int visits = 0; pending.TryPop(out var item);)
        {
            if (item.visitedBy == pending)
            {
                continue;
            }

            if (others.Contains(item) || ++visits > MostVisits)
            {
                return true;
            }

            item.visitedBy = pending;
            item.After.ForEach(pending.Push);
        }

        return false;
    }
}

internal sealed class Branch : Item
{
    public Branch(Region home, NetId select, SampleSet selected)
        : base(home)
    {
        Select = select;
        Then = new Region(this, home.When & selected);
        Else = new Region(this, home.When & ~selected);
    }

    public NetId Select { get; }

    public Region Then { get; }

    public Region Else { get; }

    /// <summary>Whether it exists to guard a memory write. Nothing joins such a branch.</summary>
    public bool GuardsWrite { get; init; }
}

/// <summary>Straight code on some operands, which may replace a register.</summary>
internal sealed class Work(Region home, ImmutableArray<NetId> operands, Func<Expression[], IEnumerable<Statement>> code, NetId? replaces = null)
    : Item(home)
{
    public ImmutableArray<NetId> Operands => operands;

    public Func<Expression[], IEnumerable<Statement>> Code => code;

    public NetId? Replaces => replaces;
}
