using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Kernels.Lanes;

/// <summary>The lower or the upper 32 bits of a unit's register, memory or input.</summary>
internal readonly record struct HalfWord(int Owner, bool IsUpper)
{
    public ulong Of(ulong word) => IsUpper ? word >> LaneDesign.WordWidth : (uint)word;
}

/// <summary>A unit in the 32-bit words that lanes hold.</summary>
internal sealed class LaneDesign
{
    public const int WordWidth = 32;

    /// <summary>A gather reaches 2 GiB, and every row is cleared for each test.</summary>
    private const long MostRows = 1 << 22;

    private static readonly Func<Netlist, Netlist>[] Passes = [Simplification.Apply, BitSpreading.Apply, WriteMerging.Apply, Updates.Apply];

    /// <param name="unit">In machine words.</param>
    /// <param name="lanes">The words in a vector.</param>
    public LaneDesign(Netlist unit, int lanes)
    {
        Unit = unit;
        Lanes = lanes;
        Registers = Halves(unit.Registers.Select(register => register.Width));
        Memories = Halves(unit.Memories.Select(memory => memory.Width));
        Inputs = Halves(unit.Inputs.Select(input => input.Width));
    }

    public Netlist Unit { get; }

    /// <summary>Made when first asked for, since a kernel from the cache does without it.</summary>
    public Netlist Words => field ??= Passes.Aggregate(WordSplitting.Apply(Unit with { Outputs = [] }, WordWidth), (netlist, pass) => pass(netlist));

    public int Lanes { get; }

    /// <summary>What each register of <see cref="Words"/> is in the unit.</summary>
    public ImmutableArray<HalfWord> Registers { get; }

    public ImmutableArray<HalfWord> Memories { get; }

    public ImmutableArray<HalfWord> Inputs { get; }

    public static bool Fits(Netlist netlist) =>
        netlist.Memories.Sum(memory => memory.Depth * Math.Ceiling((double)memory.Width / WordWidth)) <= MostRows;

    /// <summary>A design whose step only brings the unit's results up to date. They are its last registers.</summary>
    public LaneDesign Settling()
    {
        var builder = NetlistBuilder.Extending(Unit with { Writes = [], Effects = [] });
        int firstResult = Unit.Registers.Length - Unit.Outputs.Length;
        foreach (var (index, register) in Unit.Registers.Index())
        {
            var present = builder.Logic.Make(CellKind.Register, register.Width, [], index);
            builder.SetNext(present, index < firstResult ? present : Unit.Outputs[index - firstResult].Net);
        }

        return new LaneDesign(builder.Build(), Lanes);
    }

    private static ImmutableArray<HalfWord> Halves(IEnumerable<int> widths) =>
        [.. widths.SelectMany((width, owner) => Enumerable.Range(0, width > WordWidth ? 2 : 1).Select(half => new HalfWord(owner, half == 1)))];
}
