using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Lanes;

/// <summary>Builds the kernel in which each lane is a run of a whole design.</summary>
internal static class TestLanes
{
    private const int MostGap = 800;

    /// <summary>
    /// The kernel's layout lists the state of one lane after that of another. Its inputs are the places of
    /// <see cref="UnitState.EffectNumbers"/>, in the same order.
    /// </summary>
    public static Kernel Build(LaneDesign design, Func<LaneProfile> profile, NativeKernels native, CancellationToken cancellation)
    {
        return native.Build($"{PreparedDesign.ShapeOf(design.Unit)} in {design.Lanes} lanes", () => LargeStack.Run(Generate), cancellation);

        KernelProgram Generate()
        {
            var state = new UnitState(design.Unit, design.Lanes);
            var step = LanePrinter.Print("step", design, profile(), state);
            var seats = Enumerable.Range(0, design.Lanes).Select(lane => new Seat(state, 0, lane)).ToList();
            var layout = new KernelLayout(
                state.Frame.BytesBelow,
                state.Frame.BytesAbove,
                [.. seats.SelectMany(seat => seat.Registers)],
                [.. seats.SelectMany(seat => seat.Memories)],
                [.. seats.SelectMany(seat => seat.EffectNumbers)],
                Outputs: [],
                FlagWords: [],
                Constants: []);
            return new KernelProgram(step, new Routine("settle", []), [], [], layout);
        }
    }

    /// <summary>Looks at scalar runs now and then, for ever.</summary>
    public static IEnumerable<Glimpse> Glimpses(IReadOnlyList<Netlist> starts, Func<Netlist, KernelEngine> makeEngine)
    {
        var events = new EventLayout(starts[0]);
        var random = new Random(0);
        for (int run = 0; ; run++)
        {
            using var engine = makeEngine(starts[run % starts.Count]);
            for (bool goesOn = true; goesOn;)
            {
                goesOn = engine.AdvanceUnseen(events, random.Next(1, MostGap));
                yield return new Glimpse(engine.State.RegisterWord, engine.State.RowWord, _ => 0);
            }
        }
    }

    /// <summary>Times the two on the same tests.</summary>
    public static bool IsFaster(Func<ILanes> vector, Func<ILanes> single, IReadOnlyList<Netlist> starts)
    {
        using ILanes first = vector(), second = single();
        return Race.IsWon(Runner(first, starts), Runner(second, starts));
    }

    private static Func<long> Runner(ILanes lanes, IReadOnlyList<Netlist> starts)
    {
        var layout = new EventLayout(starts[0]);
        int next = 0;
        for (; next < lanes.Count; next++)
        {
            lanes.Load(next, starts[next % starts.Count]);
        }

        return () =>
        {
            long steps = lanes.Advance(1024);
            for (int lane = 0; lane < lanes.Count; lane++)
            {
                if (layout.HasStop(lanes.EventsOf(lane)))
                {
                    lanes.Load(lane, starts[next++ % starts.Count]);
                }
            }

            return steps * lanes.Count;
        };
    }
}
