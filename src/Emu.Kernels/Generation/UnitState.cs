using Emu.Kernels.Code;
using Emu.Kernels.Preparation;
using Emu.Netlists;

namespace Emu.Kernels.Generation;

/// <summary>Where a unit keeps its state, ports and instances. For the root, this covers the state of its instances too.</summary>
internal sealed class UnitState
{
    public UnitState(Netlist netlist, ImmutableArray<Instance> instances, IReadOnlyList<UnitCode> units, bool isShared)
    {
        var registers = new Location?[netlist.Registers.Length];
        var memories = new Location?[netlist.Memories.Length];
        var instanceOffsets = ImmutableArray.CreateBuilder<long>();
        foreach (var instance in instances)
        {
            var unit = units[instance.Unit].State;
            long offset = Frame.AllocateBelow(unit.Frame.BytesBelow + unit.Frame.BytesAbove) + unit.Frame.BytesBelow;
            instanceOffsets.Add(offset);
            Adopt(registers, instance.Registers, unit.Registers, offset);
            Adopt(memories, instance.Memories, unit.Memories, offset);
        }

        InstanceOffsets = instanceOffsets.ToImmutable();
        Registers = [.. netlist.Registers.Zip(registers, (register, place) => place ?? Allocate(register.Width))];
        RegisterWords = (int)(Frame.BytesAbove / 8);
        Frame.CloseWords();
        Inputs = [.. netlist.Inputs.Select(input => Allocate(input.Width))];
        Memories = [.. netlist.Memories.Zip(memories, (memory, place) => place ?? AllocateRows(memory.Width, memory.Depth))];
        EffectNumbers = isShared ? [.. netlist.Effects.Select(_ => Frame.Allocate(4))] : [];
        Stirred = isShared ? Frame.Allocate(1) : null;
    }

    public Frame Frame { get; } = new();

    public bool IsShared => Stirred is not null;

    public ImmutableArray<Location> Registers { get; }

    /// <summary>The unit's own registers fill this many words at the start of the frame.</summary>
    public int RegisterWords { get; }

    public ImmutableArray<Location> Inputs { get; }

    /// <summary>Row zero of each memory.</summary>
    public ImmutableArray<Location> Memories { get; }

    public ImmutableArray<long> InstanceOffsets { get; }

    /// <summary>In a shared unit, where each instance keeps the root's numbers for its effects.</summary>
    public ImmutableArray<Location> EffectNumbers { get; }

    /// <summary>In a shared unit, a byte that is clear after a step only if the step is known to have done nothing.</summary>
    public Location? Stirred { get; }

    private static void Adopt(Location?[] places, ImmutableArray<int> numbers, ImmutableArray<Location> inUnit, long offset)
    {
        foreach (var (number, place) in numbers.Zip(inUnit))
        {
            places[number] = place.Moved(offset);
        }
    }

    private Location Allocate(int width) => Frame.Allocate(Location.BytesFor(width));

    private Location AllocateRows(int width, long depth) =>
        new(Space.Frame, Frame.AllocateBelow(depth * Location.BytesFor(width)), Location.BytesFor(width));
}

/// <summary>The step of a unit, the frame that it needs, and the words of flags in that frame.</summary>
internal sealed record UnitCode(UnitState State, Routine Step, ImmutableArray<Location> FlagWords)
{
    /// <summary>In a shared unit, brings its results up to date with its state.</summary>
    public Routine? Settle { get; init; }

    /// <summary>In the root, what <see cref="Step"/> leaves to <see cref="Overlap"/>.</summary>
    public List<Part> Deferred { get; init; } = [];
}
