using System.Runtime.InteropServices;
using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Lanes;

/// <summary>Runs on a kernel of <see cref="TestLanes"/>. An event's number says its lane as well as its effect.</summary>
internal sealed class VectorLanes : ILanes
{
    private readonly Kernel kernel;
    private readonly EventLayout layout;
    private readonly EventSorter sorter;
    private readonly int effects;
    private readonly NativeBuffer frame;
    private readonly NativeBuffer context;
    private readonly KernelState[] states;
    private readonly long[] firstSteps;
    private readonly List<ulong>[] events;

    public VectorLanes(Netlist design, Kernel kernel, int count)
    {
        this.kernel = kernel;
        layout = new EventLayout(design);
        effects = design.Effects.Length;
        sorter = new EventSorter(layout, effects);
        frame = new NativeBuffer(kernel.Layout.BytesBelow, kernel.Layout.BytesAbove);
        context = new NativeBuffer(0, RunContext.Events.Offset + (8L * count * layout.MostWordsPerStep));
        states = [.. Enumerable.Range(0, count).Select(lane => new KernelState(design, LayoutOf(lane), frame))];
        firstSteps = new long[count];
        events = [.. states.Select(_ => new List<ulong>())];

        KernelLayout LayoutOf(int lane) => kernel.Layout with
        {
            Registers = Share(kernel.Layout.Registers, lane, count),
            Memories = Share(kernel.Layout.Memories, lane, count),
            Inputs = Share(kernel.Layout.Inputs, lane, count),
        };
    }

    public string Name => "lanes";

    public int Count => states.Length;

    private ref RunHeader Header => ref context.AsRef<RunHeader>();

    public void Load(int lane, Netlist start)
    {
        states[lane].Clear();
        states[lane].Load(start);
        firstSteps[lane] = Header.Step;
        Number(lane, effect => (lane * effects) + effect + 1);
    }

    public void Clear(int lane) => Number(lane, _ => 0);

    /// <summary>The header allows no events beyond those of one step, so it ends after any.</summary>
    public long Advance(long steps)
    {
        long first = Header.Step;
        Header.LastStep = first + Math.Min(steps, long.MaxValue - first);
        Header.EventWords = 0;
        kernel.Run.Call(frame.Pointer, context.Pointer);
        Array.ForEach(events, list => list.Clear());
        for (var rest = context.Span<ulong>(RunContext.Events.Offset, (int)Header.EventWords); !rest.IsEmpty;)
        {
            var (lane, effect) = Math.DivRem((int)rest[1], effects);
            events[lane].AddRange(rest[0] - (ulong)firstSteps[lane], (ulong)effect);
            events[lane].AddRange(rest[EventLayout.HeaderWords..layout.LengthOf(effect)]);
            rest = rest[layout.LengthOf(effect)..];
        }

        foreach (var list in events)
        {
            sorter.Sort(CollectionsMarshal.AsSpan(list));
        }

        return Header.Step - first;
    }

    public ReadOnlySpan<ulong> EventsOf(int lane) => CollectionsMarshal.AsSpan(events[lane]);

    public void Dispose()
    {
        frame.Dispose();
        context.Dispose();
    }

    private static ImmutableArray<Location> Share(ImmutableArray<Location> all, int lane, int count) =>
        all.Slice(lane * (all.Length / count), all.Length / count);

    private void Number(int lane, Func<int, int> numberOf)
    {
        foreach (var (effect, place) in states[lane].Layout.Inputs.Index())
        {
            frame[place] = (ulong)numberOf(effect);
        }

        events[lane].Clear();
    }
}
