using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Scheduling;

/// <summary>A cell seen as a choice between two values, of which only one need be computed.</summary>
internal readonly record struct Choice(NetId Select, NetId One, NetId Zero);

/// <summary>
/// Decides which selects of a block become branches. A branch saves the work of the arms not taken, over all
/// cells that share its select, and costs a test and some mispredictions. One-bit AND and OR count as choices too.
/// </summary>
internal sealed class BranchChoice
{
    /// <summary>Stand for constants in the arms of an AND or an OR.</summary>
    public static readonly NetId False = new(-1);
    public static readonly NetId True = new(-2);

    private const double TestCost = 1.5;

    /// <summary>Paid as often as the rarer arm is taken. Predictors learn most of a design's rhythm, so this is well below a real miss.</summary>
    private const double MissCost = 8;

    private const double StoreCost = 2;

    /// <summary>A gate is one instruction, and may not find a branch to share, so it must save this much by itself.</summary>
    private const double LeastGateSaving = 1.5;

    private readonly Netlist netlist;
    private readonly Profile profile;
    private readonly SampleSet when;
    private readonly Dictionary<NetId, int> uses = [];
    private readonly Dictionary<NetId, double> costs = [];
    private readonly Dictionary<NetId, Choice> choices = [];
    private readonly Dictionary<NetId, double> savings = [];

    public BranchChoice(Netlist netlist, Profile profile, SampleSet when, IReadOnlyList<Goal> goals, IBlockInputs inputs)
    {
        this.netlist = netlist;
        this.profile = profile;
        this.when = when;
        var cells = CountUses(goals, inputs);
        foreach (var net in cells.OrderBy(net => net.Index))
        {
            Weigh(net);
        }

        foreach (var goal in goals)
        {
            if (goal is StoreGoal { Register: NetId register } store)
            {
                CreditHolds(store.Value, register);
            }
            else if (goal is GuardedGoal guarded)
            {
                CreditGuard(guarded.Enable, true);
            }
        }
    }

    public int UsesOf(NetId net) => uses.GetValueOrDefault(net);

    /// <summary>The cell as a branch, if that pays.</summary>
    public Choice? Of(NetId net) => choices.TryGetValue(net, out var choice) && Pays(choice.Select) ? choice : null;

    /// <summary>The chance that a select is 1, among some samples, or overall when those are too few to tell.</summary>
    public double ChanceOf(NetId select, SampleSet among)
    {
        const double Doubt = 2.0 / SampleSet.Size;
        var selected = profile.NonZero[select.Index];
        return ((selected & among).Share + (Doubt * Math.Clamp(selected.Share, 0.1, 0.9))) / (among.Share + Doubt);
    }

    private bool Pays(NetId select)
    {
        double chance = ChanceOf(select, when);
        return savings[select] > TestCost + (MissCost * Math.Min(chance, 1 - chance));
    }

    private List<NetId> CountUses(IReadOnlyList<Goal> goals, IBlockInputs inputs)
    {
        var cells = new List<NetId>();
        var pending = new Stack<NetId>(goals.SelectMany(goal => goal.Nets));
        while (pending.TryPop(out var net))
        {
            uses[net] = UsesOf(net) + 1;
            if (uses[net] == 1 && inputs.Given(net) is null)
            {
                cells.Add(net);
                foreach (var input in netlist[net].Inputs)
                {
                    pending.Push(input);
                }
            }
        }

        return cells;
    }

    /// <summary>The part of a net's cost that one of its users bears.</summary>
    private double ShareOf(NetId net) => net.Index < 0 || netlist[net].Kind == CellKind.Constant
        ? 0
        : costs.TryGetValue(net, out double cost) ? cost / (uses[net] * Math.Sqrt(uses[net])) : 0.5;

    private double Skipped(Choice choice)
    {
        double chance = ChanceOf(choice.Select, when);
        return ((1 - chance) * ShareOf(choice.One)) + (chance * ShareOf(choice.Zero));
    }

    private void Weigh(NetId net)
    {
        var cell = netlist[net];
        double cost = CellCosts.Of(cell) + cell.Inputs.Sum(ShareOf);
        Choice[] views = cell switch
        {
            { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } => [new(select, one, zero)],
            { Kind: CellKind.And, Width: 1, Inputs: [var a, var b] } => [new(a, b, False), new(b, a, False)],
            { Kind: CellKind.Or, Width: 1, Inputs: [var a, var b] } => [new(a, True, b), new(b, True, a)],
            _ => [],
        };
        if (views.Length > 0)
        {
            var choice = Upright(views.MaxBy(Skipped));
            double skipped = Skipped(choice);
            if (cell.Kind == CellKind.Mux || skipped >= LeastGateSaving)
            {
                choices[net] = choice;
                Credit(choice.Select, skipped + (cell.Kind == CellKind.Mux ? 1 : 0));
                cost -= Math.Max(0, skipped - TestCost);
            }
        }

        costs[net] = cost;
    }

    private Choice Upright(Choice choice) => netlist[choice.Select].Kind == CellKind.Not && costs.ContainsKey(choice.Select)
        ? new Choice(netlist[choice.Select].Inputs[0], choice.Zero, choice.One)
        : choice;

    private void Credit(NetId select, double saving) => savings[select] = savings.GetValueOrDefault(select) + saving;

    /// <summary>A register that holds its value needs no store. Returns the chance that it does hold.</summary>
    private double CreditHolds(NetId net, NetId register)
    {
        if (net == register || UsesOf(net) != 1 || !choices.TryGetValue(net, out var choice))
        {
            return net == register ? 1 : 0;
        }

        double chance = ChanceOf(choice.Select, when);
        double holds = (chance * CreditHolds(choice.One, register)) + ((1 - chance) * CreditHolds(choice.Zero, register));
        Credit(choice.Select, StoreCost * holds);
        if (choice.One == register || choice.Zero == register)
        {
            CreditGuard(choice.Select, choice.Zero == register);
        }

        return holds;
    }

    /// <summary>Where a guard is a conjunction, a branch on its first term saves the test of the rest.</summary>
    private void CreditGuard(NetId guard, bool value)
    {
        var closed = value ? False : True;
        if (choices.TryGetValue(guard, out var choice) && (choice.One == closed || choice.Zero == closed))
        {
            double chance = ChanceOf(choice.Select, when);
            Credit(choice.Select, TestCost * (choice.Zero == closed ? 1 - chance : chance) / UsesOf(guard));
        }
    }
}
