using System.Runtime.InteropServices;
using Emu.Kernels.Execution;
using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>Compiled code for a design in lanes. It holds no state.</summary>
/// <param name="Design">Its layout.</param>
/// <param name="Slots">The vectors in its frame.</param>
/// <param name="Run">Takes the frame, and the address of a count of steps.</param>
internal sealed record LaneKernel(LaneDesign Design, int Slots, Entry Run);

/// <summary>Runs in the lanes of the processor's vectors.</summary>
internal sealed class VectorLanes(LaneKernel kernel) : ILanes
{
    private readonly LaneDesign design = kernel.Design;
    private readonly NativeBuffer frame = new(sizeof(uint) * kernel.Design.MemoryWords, (long)sizeof(uint) * kernel.Design.Lanes * kernel.Slots);
    private readonly NativeBuffer stepsLeft = new(0, sizeof(long));
    private readonly long[] laneSteps = new long[kernel.Design.Lanes];
    private readonly List<ulong>[] events = [.. Enumerable.Range(0, kernel.Design.Lanes).Select(_ => new List<ulong>())];

    public string Name => "lanes";

    public int Count => design.Lanes;

    public void Load(int lane, Netlist start)
    {
        int slot = LaneDesign.FirstRegisterSlot;
        foreach (var register in start.Registers)
        {
            for (int low = 0; low < register.Width; low += LaneDesign.WordWidth)
            {
                // A last word of one bit is a mask too.
                uint word = (uint)((register.Initial >> low) & uint.MaxValue);
                Slot(slot++)[lane] = register.Width - low == 1 ? 0 - word : word;
            }
        }

        int column = 0;
        foreach (var memory in start.Memories)
        {
            for (int word = 0; word < LaneDesign.WordCount(memory.Width); word++)
            {
                long first = design.MemoryOffsets[column] + ((long)lane * design.StrideOf(column++));
                Fill(frame.Span<uint>(sizeof(uint) * first, (int)memory.Depth), memory, word);
            }
        }

        Slot(LaneDesign.LiveSlot)[lane] = uint.MaxValue;
        laneSteps[lane] = 0;
        events[lane].Clear();
    }

    public void Clear(int lane)
    {
        Slot(LaneDesign.LiveSlot)[lane] = 0;
        events[lane].Clear();
    }

    public long Advance(long steps)
    {
        stepsLeft.AsRef<long>() = steps;
        kernel.Run.Call(frame.Pointer, stepsLeft.Pointer);
        long taken = steps - stepsLeft.AsRef<long>();
        for (int lane = 0; lane < Count; lane++)
        {
            laneSteps[lane] += taken;
            events[lane].Clear();
        }

        if (Slot(LaneDesign.StopSlot)[0] != 0)
        {
            Slot(LaneDesign.StopSlot)[0] = 0;
            GatherEvents();
        }

        return taken;
    }

    public ReadOnlySpan<ulong> EventsOf(int lane) => CollectionsMarshal.AsSpan(events[lane]);

    public void Dispose()
    {
        frame.Dispose();
        stepsLeft.Dispose();
    }

    private static void Fill(Span<uint> rows, Netlists.State.Memory memory, int word)
    {
        rows.Clear();
        int stride = Bits.WordCount(memory.Width);
        foreach (var (address, words) in memory.Contents.Segments)
        {
            for (int row = 0; row < words.Length / stride; row++)
            {
                rows[(int)address + row] = (uint)(words[(row * stride) + (word / 2)] >> (LaneDesign.WordWidth * (word % 2)));
            }
        }
    }

    private Span<uint> Slot(int slot) => frame.Span<uint>((long)sizeof(uint) * Count * slot, Count);

    private void GatherEvents()
    {
        for (int effect = 0; effect < design.EffectSlots.Length; effect++)
        {
            var fired = Slot(design.EffectSlots[effect]);
            for (int lane = fired.IndexOfAnyExcept(0u); lane >= 0; lane = fired.IndexOfAnyExcept(0u))
            {
                fired[lane] = 0;
                AddEvent(lane, effect);
            }
        }
    }

    private void AddEvent(int lane, int effect)
    {
        events[lane].AddRange((ulong)laneSteps[lane] - 1, (ulong)effect);
        int slot = design.EffectSlots[effect] + 1;
        foreach (var argument in design.Original.Effects[effect].Arguments)
        {
            for (int bits = design.Original[argument].Width; bits > 0; bits -= Bits.WordWidth)
            {
                ulong low = Slot(slot++)[lane];
                events[lane].Add(bits > LaneDesign.WordWidth ? low | ((ulong)Slot(slot++)[lane] << LaneDesign.WordWidth) : low);
            }
        }
    }
}
