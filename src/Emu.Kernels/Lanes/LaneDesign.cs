using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Kernels.Lanes;

/// <summary>
/// A netlist in 32-bit words, and where its state lies in a frame of vectors. The frame holds a stop flag, the mask of live lanes,
/// the registers, and each effect's enable and arguments. Memories lie below it, each lane's rows together.
/// </summary>
internal sealed class LaneDesign
{
    public const int WordWidth = 32;
    public const int StopSlot = 0;
    public const int LiveSlot = 1;
    public const int FirstRegisterSlot = 2;

    /// <summary>A row that stays zero, for reads that miss; one for writes that miss; and a cache line, so that lanes fall in different sets.</summary>
    private const int SpareRows = 2 + 16;

    /// <summary>Every row is cleared for each run.</summary>
    private const long MostRows = 1 << 22;

    /// <param name="netlist">It has no input cells.</param>
    /// <param name="lanes">The words in a vector.</param>
    public LaneDesign(Netlist netlist, int lanes)
    {
        Original = netlist;
        Lanes = lanes;
        Words = WithCopies(Simplification.Apply(WordSplitting.Apply(netlist with { Outputs = [] }, WordWidth)));
        int slot = FirstRegisterSlot + Words.Registers.Length;
        EffectSlots = [.. Words.Effects.Select(effect => (slot += 1 + effect.Arguments.Length) - 1 - effect.Arguments.Length)];
        Slots = slot;
        long words = 0;
        MemoryOffsets = [.. Words.Memories.Select((_, memory) => -(words += (long)lanes * StrideOf(memory)))];
        MemoryWords = (words + 15) & -16;
    }

    public Netlist Original { get; }

    public Netlist Words { get; }

    public int Lanes { get; }

    /// <summary>The vectors of state. Values that pass between routines come after them.</summary>
    public int Slots { get; }

    /// <summary>Each effect's enable, which its arguments follow.</summary>
    public ImmutableArray<int> EffectSlots { get; }

    /// <summary>In words from the frame's start, the first lane's first row.</summary>
    public ImmutableArray<long> MemoryOffsets { get; }

    public long MemoryWords { get; }

    public static int WordCount(int width) => (width + WordWidth - 1) / WordWidth;

    public static bool Fits(Netlist netlist) => netlist.Memories.Sum(memory => (double)memory.Depth * WordCount(memory.Width)) <= MostRows;

    /// <summary>The words from one lane's rows to the next's.</summary>
    public int StrideOf(int memory) => (int)Words.Memories[memory].Depth + SpareRows;

    /// <summary>Ensures that only cells read registers. A register can then be replaced as soon as those have run.</summary>
    private static Netlist WithCopies(Netlist netlist)
    {
        var builder = NetlistBuilder.Extending(netlist);
        var copied = netlist with
        {
            Registers = [.. netlist.Registers.Select(register => register with { Next = Copy(register.Next) })],
            Writes = [.. netlist.Writes.Select(write =>
                write with { Enable = Copy(write.Enable), Address = Copy(write.Address), Data = Copy(write.Data), Mask = Copy(write.Mask) })],
            Effects = [.. netlist.Effects.Select(effect => effect with { Enable = Copy(effect.Enable), Arguments = [.. effect.Arguments.Select(Copy)] })],
        };
        return copied with { Cells = builder.Logic.ToImmutable() };

        NetId Copy(NetId net) => netlist[net].Kind == CellKind.Register ? builder.Logic.Verbatim(CellKind.Boundary, netlist[net].Width, [net]) : net;
    }
}
