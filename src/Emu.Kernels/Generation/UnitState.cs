using Emu.Kernels.Code;
using Emu.Kernels.Lanes;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.State;

namespace Emu.Kernels.Generation;

/// <summary>
/// Where a unit keeps its state, ports and instances. For the root, this covers the state of its instances too.
/// In lanes, the places are those of the first, and <see cref="Seat"/> gives the others.
/// </summary>
internal sealed class UnitState
{
    /// <summary>The root's.</summary>
    public UnitState(Netlist netlist, ImmutableArray<Instance> instances, IReadOnlyList<UnitCode> units, DelayLines? lines)
        : this(netlist, instances, units, lines, lanes: 1)
    {
    }

    /// <summary>A shared unit's.</summary>
    public UnitState(Netlist netlist, int lanes, DelayLines? lines = null)
        : this(netlist, [], [], lines, lanes)
    {
        EffectNumbers = [.. netlist.Effects.Select(_ => Allocate(32))];
        Stirred = Frame.Allocate(1);
        ChangedLanes = Frame.Allocate(4);
    }

    private UnitState(Netlist netlist, ImmutableArray<Instance> instances, IReadOnlyList<UnitCode> units, DelayLines? lines, int lanes)
    {
        Lanes = lanes;
        Seats = SeatAll(instances, units);
        var registers = new Location?[netlist.Registers.Length];
        var memories = new Location?[netlist.Memories.Length];
        foreach (var (instance, seat) in instances.Zip(Seats))
        {
            Adopt(registers, instance.Registers, seat.Registers);
            Adopt(memories, instance.Memories, seat.Memories);
        }

        // Vectors of one size lie together, so that alignment wastes little.
        var inRings = (lines?.Chains ?? []).SelectMany(chain => chain[1..^1]).ToHashSet();
        var others = netlist.Registers.Index().Where(register => !inRings.Contains(register.Index));
        foreach (var (index, register) in others.OrderBy(register => lanes == 1 ? 0 : register.Item.Width))
        {
            registers[index] ??= lanes == 1 ? Allocate(register.Width) : AllocateInLanes(register.Width);
        }

        RegisterWords = (int)(Frame.BytesAbove / 8);
        Frame.CloseWords();
        Rings = inRings.Count == 0 ? null : new Rings(netlist, lines!.Chains, Frame, registers);
        Registers = [.. registers.OfType<Location>()];
        Inputs = [.. netlist.Inputs.Select(input => Allocate(input.Width))];
        MemoryStrides = [.. netlist.Memories.Select(StrideOf)];
        Memories = [.. netlist.Memories.Zip(memories, (memory, place) =>
            place ?? new(Space.Frame, Frame.AllocateBelow(lanes * StrideOf(memory)), Location.BytesFor(memory.Width)))];
    }

    public Frame Frame { get; } = new();

    /// <summary>The instances that one frame holds, and one call steps.</summary>
    public int Lanes { get; }

    public bool IsShared => Stirred is not null;

    public ImmutableArray<Location> Registers { get; }

    /// <summary>The unit's own registers, but for those in rings, fill this many words at the start of the frame.</summary>
    public int RegisterWords { get; }

    /// <summary>Only if it has <see cref="DelayLines"/>.</summary>
    public Rings? Rings { get; }

    public ImmutableArray<Location> Inputs { get; }

    /// <summary>Row zero of each memory.</summary>
    public ImmutableArray<Location> Memories { get; }

    /// <summary>The bytes from one lane's rows to the next's.</summary>
    public ImmutableArray<long> MemoryStrides { get; }

    public ImmutableArray<Seat> Seats { get; }

    /// <summary>In a shared unit, where each instance keeps the root's numbers for its effects, plus one. An empty lane has zero.</summary>
    public ImmutableArray<Location> EffectNumbers { get; } = [];

    /// <summary>In a shared unit, a byte that is clear after a step only if the step is known to have done nothing.</summary>
    public Location? Stirred { get; }

    /// <summary>In a shared unit, a bit for each instance in which one of <see cref="UnitCode.Noted"/> has changed. The root clears it.</summary>
    public Location? ChangedLanes { get; }

    /// <summary>Where a port is, or after those, the end of one of its <see cref="DelayLines"/>.</summary>
    public Location PlaceOfInput(int input) => input < Inputs.Length ? Inputs[input] : Rings!.Ends[input - Inputs.Length];

    private static void Adopt(Location?[] places, ImmutableArray<int> numbers, IEnumerable<Location> seated)
    {
        foreach (var (number, place) in numbers.Zip(seated))
        {
            places[number] = place;
        }
    }

    private ImmutableArray<Seat> SeatAll(ImmutableArray<Instance> instances, IReadOnlyList<UnitCode> units)
    {
        var latest = new Seat?[units.Count];
        return [.. instances.Select(instance => latest[instance.Unit] = Next(latest[instance.Unit], units[instance.Unit].State))];

        Seat Next(Seat? before, UnitState unit) => before is not null && before.Lane + 1 < unit.Lanes
            ? before with { Lane = before.Lane + 1 }
            : new Seat(unit, Frame.AllocateBelow(unit.Frame.BytesBelow + unit.Frame.BytesAbove) + unit.Frame.BytesBelow, 0);
    }

    private Location Allocate(int width) => Lanes == 1
        ? Frame.Allocate(Location.BytesFor(width))
        : Frame.AllocateVector(Math.Max(Lanes == LaneForms.PackedLanes ? 2 : 4, Location.BytesFor(width)), Lanes);

    private Location AllocateInLanes(int width) => width switch
    {
        1 when Lanes == LaneForms.PackedLanes => Frame.Allocate(Lanes / 8) with { Bits = 1 },
        1 => Allocate(width) with { Bits = uint.MaxValue },
        <= LaneDesign.WordWidth => Allocate(width),
        _ => Frame.AllocateVector(sizeof(uint), 2 * Lanes) with { UpperDistance = sizeof(uint) * Lanes },
    };

    /// <summary>
    /// A lane has two spare rows: one that stays zero, for reads that miss, and one for writes that miss. The padding after them
    /// takes a gather's excess, and puts the lanes in different sets of the cache.
    /// </summary>
    private long StrideOf(Memory memory)
    {
        int bytes = Location.BytesFor(memory.Width);
        return Lanes == 1 ? memory.Depth * bytes : ((((memory.Depth + 2) * bytes / Frame.CacheLine) + 1) | 1) * Frame.CacheLine;
    }
}

/// <summary>The step of a unit, the frame that it needs, and the words of flags in that frame.</summary>
internal sealed record UnitCode(UnitState State, Routine Step, ImmutableArray<Location> FlagWords)
{
    /// <summary>In a shared unit, brings its results up to date with its state.</summary>
    public Routine? Settle { get; init; }

    /// <summary>In a shared unit, the registers whose changes its step tells of, in <see cref="UnitState.ChangedLanes"/>.</summary>
    public ImmutableSortedSet<int> Noted { get; init; } = [];

    /// <summary>In the root, what <see cref="Step"/> leaves to <see cref="Overlap"/>.</summary>
    public List<Part> Deferred { get; init; } = [];
}
