using Emu.Kernels.Activity;
using Emu.Kernels.Code;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Kernels.Scheduling;
using Emu.Netlists;

namespace Emu.Kernels.Generation;

/// <summary>
/// Writes one step of a unit, in three phases: refresh the copies that blocks read, run the blocks, step the instances.
/// A block reads a copy of a register that an earlier block replaces, and a sleeper reads a copy of an input, since
/// making the copy is what notices the change.
/// </summary>
internal sealed class StepCode
{
    private const double MostRateOfSleepingCopy = 0.1;

    /// <summary>Which instances are busy depends on the program, so each is taken to run in one step of eight.</summary>
    private static readonly SampleSet InstanceRate = SampleSet.First(SampleSet.Size / 8);

    private readonly StepGraph graph;
    private readonly Netlist netlist;
    private readonly Profile profile;
    private readonly UnitState state;
    private readonly List<Block> blocks;
    private readonly WakeFlags flags;
    private readonly Location? assumptionsHold;
    private readonly Dictionary<int, NetId> registerNets;
    private readonly Dictionary<int, int> writers = [];
    private readonly Dictionary<Block, Flag> blockFlags = [];
    private readonly Dictionary<NetId, Location> published = [];
    private readonly Dictionary<Location, List<Watcher>> watchers = [];
    private readonly Dictionary<int, Location> instanceInputs = [];

    public StepCode(StepGraph graph, Profile profile, List<Block> blocks, UnitState state)
    {
        this.graph = graph;
        this.profile = profile;
        this.blocks = blocks;
        this.state = state;
        netlist = graph.Netlist;
        flags = new WakeFlags(state.Frame);
        assumptionsHold = graph.Guard is null ? null : state.Frame.Allocate(1);
        registerNets = netlist.Cells.Index().Where(pair => pair.Item.Kind == CellKind.Register)
            .ToDictionary(pair => pair.Item.Index, pair => new NetId(pair.Index));
        foreach (var (position, block) in blocks.Index())
        {
            block.Results.ForEach(Publish);
            block.Sinks.FindAll(sink => sink.Kind == SinkKind.Register).ForEach(sink => writers[sink.Index] = position);
        }
    }

    public ImmutableArray<Location> FlagWords => [.. flags.Words];

    /// <summary>The steps of the instances that <see cref="Write"/> was told to leave out. They must run after its code.</summary>
    public List<Part> Deferred { get; } = [];

    public List<Statement> Write(ImmutableArray<Instance> instances, IReadOnlyList<UnitCode> units, HashSet<int> deferred)
    {
        var refreshes = PlanRefreshes();
        foreach (var block in blocks.Where(block => block.CanSleep))
        {
            blockFlags[block] = flags.Next();
        }

        foreach (var (position, block) in blocks.Index().Where(pair => pair.Item.CanSleep))
        {
            foreach (var (net, bits) in block.Reads)
            {
                WatchersOf(ReadsStandIn(position, net) ? published[net] : PlaceOf(net)).Add(new Watcher(blockFlags[block], bits));
            }
        }

        var frames = Enumerable.Range(0, instances.Length).GroupBy(index => state.Seats[index].Offset);
        var steps = frames.ToLookup(
            frame => frame.All(deferred.Contains),
            frame => StepInstances([.. frame.Select(index => (instances[index], state.Seats[index]))], units[instances[frame.First()].Unit]));
        Deferred.AddRange(steps[true]);
        List<Part> parts = [.. refreshes.Select(Refresh), .. blocks.Select(Run), .. steps[false]];
        if (assumptionsHold is null)
        {
            return WakeFlags.Dispatch(parts);
        }

        int early = refreshes.Count + blocks.Count(block => block.IsEarly);
        var rest = new If(assumptionsHold, 1, WakeFlags.Dispatch(parts[early..]), [RunContext.Declined.Set(1), RunContext.LastStep.Set(0)]);
        return [.. WakeFlags.Dispatch(parts[..early]), rest];
    }

    private void Publish(NetId net) => published[net] = state.Frame.Allocate(Location.BytesFor(netlist[net].Width));

    private Location PlaceOf(NetId net) =>
        netlist[net].Kind == CellKind.Input ? state.PlaceOfInput(netlist[net].Index) : state.Registers[netlist[net].Index];

    private List<Watcher> WatchersOf(Location place) => watchers.TryGetValue(place, out var found) ? found : watchers[place] = [];

    private bool ReadsStandIn(int position, NetId net) => netlist[net].Kind switch
    {
        CellKind.Input => blocks[position].CanSleep,
        CellKind.Register => writers.GetValueOrDefault(netlist[net].Index, int.MaxValue) < position,
        _ => true,
    };

    /// <summary>The copies of one block's registers are refreshed together, and sleep unless they change often.</summary>
    private List<(Flag? Flag, List<NetId> Nets)> PlanRefreshes()
    {
        var copied = blocks.SelectMany((block, position) => block.Reads.Keys.Where(net => netlist[net].Inputs.IsEmpty && ReadsStandIn(position, net)));
        var groups = copied.Distinct().GroupBy(net => netlist[net].Kind == CellKind.Input ? -1 : Group(net));
        var refreshes = new List<(Flag?, List<NetId>)>();
        foreach (var group in groups.OrderBy(group => group.Key))
        {
            var flag = group.Key < 0 ? null : flags.Next();
            foreach (var net in group)
            {
                Publish(net);
                WatchersOf(PlaceOf(net)).AddRange(flag is null ? [] : [new Watcher(flag)]);
            }

            refreshes.Add((flag, [.. group]));
        }

        return refreshes;

        int Group(NetId net) => profile.Changed[net.Index].Share > MostRateOfSleepingCopy ? -1 : writers[netlist[net].Index];
    }

    private Part Refresh((Flag? Flag, List<NetId> Nets) refresh)
    {
        var when = refresh.Flag is null ? SampleSet.All : refresh.Nets.Aggregate(default(SampleSet), (set, net) => set | profile.Changed[net.Index]);
        return new Part(refresh.Flag, when, [.. refresh.Nets.SelectMany(net => Store(published[net], net, when).Write(PlaceOf(net).ToValue()))]);
    }

    private Part Run(Block block, int position)
    {
        var standIns = block.Reads.Keys.Where(net => ReadsStandIn(position, net)).ToDictionary(net => net, net => published[net]);
        var access = new StateAccess(netlist, state, standIns);
        var flag = blockFlags.GetValueOrDefault(block);
        List<Goal> goals =
        [
            .. block.Results.Select(net => Store(published[net], net, block.When)),
            .. block.Sinks.SelectMany(sink => sink.Kind switch
            {
                SinkKind.Register => [Update(sink, block.When)],
                SinkKind.Memory => Writes(sink.Index, access),
                SinkKind.Effect => [access.Fire(sink.Index, flag)],
                SinkKind.Guard => [Store(assumptionsHold!, sink.Nets[0], block.When)],
                _ => [Store(instanceInputs[sink.Index], sink.Nets[0], block.When)],
            }),
        ];
        return new Part(flag, block.When, BlockCode.For(netlist, profile, block.When, goals, access, state.Frame));
    }

    private StoreGoal Update(Sink sink, SampleSet when)
    {
        NetId? present = registerNets.TryGetValue(sink.Index, out var net) ? net : null;
        return Store(state.Registers[sink.Index], sink.Nets[0], when) with { Register = present };
    }

    private IEnumerable<Goal> Writes(int memory, StateAccess access)
    {
        List<Flag> readers = [.. ReadersOf([memory])];
        return netlist.Writes.Where(write => write.Memory == memory && graph.CanFire(write.Enable)).Select(write => access.Write(write, readers));
    }

    private IEnumerable<Flag> ReadersOf(ImmutableArray<int> memories) =>
        blockFlags.Where(pair => memories.Any(pair.Key.MemoriesRead.Contains)).Select(pair => pair.Value);

    private StoreGoal Store(Location place, NetId value, SampleSet when)
    {
        double chance = WakeFlags.Chance(profile.Changed[value.Index], when);
        var watching = WatchersOf(place);
        return new StoreGoal(value, expression => flags.Store(place, netlist[value].Width, expression, watching, chance), watching.Count == 0);
    }

    /// <summary>
    /// The instances of one frame sleep from a step that did nothing until one of their inputs changes. Each other step wakes
    /// the readers of their state, but for <see cref="UnitCode.Noted"/>, whose readers wake only on a change.
    /// </summary>
    private Part StepInstances(List<(Instance Instance, Seat Seat)> together, UnitCode unit)
    {
        var flag = flags.Next();
        long offset = together[0].Seat.Offset;
        var changed = unit.Noted.IsEmpty ? null : unit.State.ChangedLanes!.Moved(offset);
        List<Flag> toWake = [flag];
        List<Statement> onChange = [];
        foreach (var (instance, seat) in together)
        {
            foreach (var (port, place) in seat.Inputs.Index())
            {
                instanceInputs[instance.FirstInput + port] = place;
                WatchersOf(place).Add(new Watcher(flag));
            }

            toWake.AddRange(ReadersOfRegisters(instance.Registers.Where((_, own) => !unit.Noted.Contains(own))).Concat(ReadersOf(instance.Memories)));
            if (changed is not null)
            {
                var hasChanged = changed.Apply(Operator.ShiftRight, (ulong)seat.Lane).Apply(Operator.And, 1);
                onChange.AddRange(WakeFlags.WakeIf(hasChanged, ReadersOfRegisters(unit.Noted.Select(own => instance.Registers[own]))));
            }
        }

        var stayAwake = Machine.When(unit.State.Stirred!.Moved(offset), 0.9, [.. WakeFlags.Wake(toWake)]);
        Statement[] tell = changed is null ? [] : [Machine.When(changed, 0.3, [.. onChange, changed.Set(0)])];
        return new Part(flag, InstanceRate, [new Call(unit.Step, offset), stayAwake, .. tell]);
    }

    private IEnumerable<Flag> ReadersOfRegisters(IEnumerable<int> registers) =>
        registers.SelectMany(register => watchers.GetValueOrDefault(state.Registers[register]) ?? []).Select(watcher => watcher.Flag);
}
