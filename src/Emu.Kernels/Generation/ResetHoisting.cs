using Emu.Kernels.Code;
using Emu.Kernels.Profiling;
using Emu.Kernels.Scheduling;
using Emu.Netlists;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Generation;

/// <summary>
/// Takes resets out of a step, so that each is tested once. A register whose next value is a constant under a reset
/// is given that constant after the step. One that is only ever read through such a choice, as with an asynchronous
/// reset, is given it before the step too. Cells keep their numbers, so the profile still fits.
/// </summary>
internal sealed class ResetHoisting
{
    private const int LeastRegisters = 8;
    private const int MostCellsInReset = 40;

    /// <summary>Each step in reset wakes every block, so a reset must be this rare to be worth hoisting.</summary>
    private const double MostShareInReset = 2.0 / SampleSet.Size;

    private readonly Netlist original;
    private readonly List<IGrouping<(NetId Select, bool Level), Forced>> resets;

    public ResetHoisting(Netlist netlist, Profile? profile)
    {
        original = netlist;
        var soleReaders = FindSoleReaders(netlist);
        resets = [.. netlist.Registers.Select((register, index) => Match(register.Next, index, soleReaders)).OfType<Forced>()
            .GroupBy(forced => (forced.Reset.Select, forced.Reset.Level))
            .Where(group => group.Count() >= LeastRegisters && IsRare(group.Key, profile) && IsCheap(group.Key.Select))];
        var bypass = resets.SelectMany(group => group).Where(forced => forced.Read is not null)
            .ToDictionary(forced => forced.Read!.Value, forced => AsReset(forced.Read!.Value)!.Otherwise);
        var registers = netlist.Registers.ToBuilder();
        foreach (var forced in resets.SelectMany(group => group))
        {
            registers[forced.Register] = registers[forced.Register] with { Next = forced.Reset.Otherwise };
        }

        Func<NetId, NetId> map = net => bypass.GetValueOrDefault(net, net);
        var cells = netlist.Cells.Select(cell => cell with { Inputs = ImmutableArray.CreateRange(cell.Inputs, map) });
        Rest = Rewriting.WithCells(netlist with { Registers = registers.ToImmutable() }, [.. cells], map);
    }

    /// <summary>The step without its resets.</summary>
    public Netlist Rest { get; }

    /// <summary>Puts the resets around the code of <see cref="Rest"/>.</summary>
    public List<Statement> Around(List<Statement> rest, Profile profile, UnitState state, ImmutableArray<Location> flagWords)
    {
        var levels = resets.Select(_ => state.Frame.NewVariable(isLong: false)).ToList();
        List<Goal> goals = [.. resets.Zip(levels, (reset, level) =>
            new StoreGoal(reset.Key.Select, value => [level.Set(reset.Key.Level ? value : value.Inverted())], IsPlain: true))];
        var access = new StateAccess(original, state, new Dictionary<NetId, Location>());
        var wakeAll = flagWords.Select(word => word.Set(uint.MaxValue));
        return [.. BlockCode.For(original, profile, SampleSet.All, goals, access, state.Frame), .. Force(early: true), .. rest, .. Force(early: false)];

        IEnumerable<Statement> Force(bool early) =>
            from pair in resets.Zip(levels)
            let stores = pair.First.Where(forced => !early || forced.Read is not null)
                .Select(forced => state.Registers[forced.Register].Present().Set(forced.Reset.Value)).ToList()
            where stores.Count > 0
            select Machine.When(pair.Second, 0, [.. stores, .. wakeAll]);
    }

    private static bool IsRare((NetId Select, bool Level) reset, Profile? profile) =>
        profile is null || (reset.Level ? profile.NonZero[reset.Select.Index] : ~profile.NonZero[reset.Select.Index]).Share <= MostShareInReset;

    /// <summary>For each register that exactly one cell reads, that cell.</summary>
    private static Dictionary<int, NetId> FindSoleReaders(Netlist netlist) =>
        netlist.Cells.SelectMany((cell, index) => cell.Inputs.Select(input => (Read: input, Reader: (NetId?)new NetId(index))))
            .Concat(Rewriting.AllRoots(netlist).Select(root => (Read: root, Reader: (NetId?)null)))
            .Where(use => netlist[use.Read].Kind == CellKind.Register)
            .GroupBy(use => netlist[use.Read].Index, use => use.Reader)
            .Where(readers => readers.Count() == 1 && readers.Single() is not null)
            .ToDictionary(readers => readers.Key, readers => readers.Single()!.Value);

    private Forced? Match(NetId next, int register, Dictionary<int, NetId> soleReaders)
    {
        if (AsReset(next) is not Reset reset)
        {
            return null;
        }

        bool isAsynchronous = soleReaders.TryGetValue(register, out var read)
            && AsReset(read) is Reset seen
            && seen == reset with { Otherwise = seen.Otherwise }
            && original[seen.Otherwise] is { Kind: CellKind.Register } cell
            && cell.Index == register;
        return new Forced(register, reset, isAsynchronous ? read : null);
    }

    private Reset? AsReset(NetId net) => original[net] switch
    {
        { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } when original[one].Kind == CellKind.Constant =>
            new Reset(select, true, (ulong)original[one].Value, zero),
        { Kind: CellKind.Mux, Inputs: [var select, var one, var zero] } when original[zero].Kind == CellKind.Constant =>
            new Reset(select, false, (ulong)original[zero].Value, one),
        _ => null,
    };

    /// <summary>It looks at no more cells than it may accept, since a design can have thousands of local resets.</summary>
    private bool IsCheap(NetId select)
    {
        List<NetId> cone = [select];
        for (int next = 0; next < cone.Count && cone.Count <= MostCellsInReset; next++)
        {
            cone.AddRange([.. original[cone[next]].Inputs.Except(cone)]);
        }

        return cone.Count <= MostCellsInReset;
    }

    /// <summary>A choice of a constant when a select has a level, and of another net otherwise.</summary>
    private sealed record Reset(NetId Select, bool Level, ulong Value, NetId Otherwise);

    /// <summary>A register under a reset, and the one cell that reads it, if that shows the reset at once.</summary>
    private sealed record Forced(int Register, Reset Reset, NetId? Read);
}
