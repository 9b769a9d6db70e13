using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Lanes;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Profiling;

/// <summary>
/// Builds a profile from a running kernel's frame. Each sample interprets two steps in a row. A shared unit is
/// sampled in a different busy instance each time. The moments depend only on the design, so profiles repeat.
/// </summary>
internal sealed class Sampler
{
    /// <summary>Sampling spans about this many cell-steps: a second or so, whatever the design's size.</summary>
    private const double Window = 3e9;

    private const long LeastGap = 16;
    private const long MostGap = 2000;

    /// <summary>A partition steps at the pace of the whole design, so its window is shorter by this much.</summary>
    private const long PartitionHaste = 4;

    private readonly PreparedDesign design;
    private readonly Random random = new(0);
    private readonly UnitSampler root;
    private readonly UnitSampler[] units;
    private readonly ILookup<int, Instance> instances;
    private readonly Dictionary<Instance, ulong> digests = new(ReferenceEqualityComparer.Instance);
    private readonly int[] busyCounts;
    private (ImmutableArray<int>, Scene)? crowd;
    private Instance[] chosen = [];
    private long gap;
    private int visits;

    public Sampler(PreparedDesign design)
    {
        this.design = design;
        long cells = design.Root.Cells.Length + design.Instances.Sum(instance => (long)design.Units[instance.Unit].Cells.Length);
        gap = Math.Clamp((long)(Window / SampleSet.Size / Math.Max(1, cells)), LeastGap, MostGap);
        gap = design.Root.Inputs.IsEmpty ? gap : Math.Max(LeastGap, gap / PartitionHaste);
        root = new UnitSampler(design.Root);
        units = [.. design.Units.Select(unit => new UnitSampler(unit))];
        instances = design.Instances.ToLookup(instance => instance.Unit);
        busyCounts = new int[units.Length];
    }

    public bool IsDone => visits == 2 * SampleSet.Size;

    public DesignProfile Profile => new(root.Profile, [.. units.Select(unit => unit.Profile)]) { Crowd = crowd };

    /// <summary>The number of steps to take before the next look. It varies, so as not to fall in step with a loop.</summary>
    public long NextGap() => visits % 2 == 1 ? 1 : Math.Max(1, random.NextInt64(gap / 2, gap * 3 / 2));

    /// <summary>Fits the samples that are left into a new run of so many steps. Half a sample from the last run is dropped.</summary>
    public void StartOver(long steps)
    {
        visits -= visits % 2;
        long left = SampleSet.Size - (visits / 2);
        gap = Math.Clamp((steps / left) - 1, 1, gap);
    }

    public void Look(KernelState state)
    {
        int? sample = visits % 2 == 1 ? visits / 2 : null;
        if (sample is null)
        {
            chosen = [.. instances.Select(family => Choose([.. family], state))];
        }

        if (visits >= SampleSet.Size / 2 && sample is null)
        {
            crowd ??= FindCrowd(state);
        }

        var layout = state.Layout;
        root.Look(
            state.Frame,
            sample,
            register => layout.Registers[register],
            memory => layout.Memories[memory],
            input => state.Frame[layout.Inputs[input]]);
        foreach (var instance in chosen)
        {
            units[instance.Unit].Look(
                state.Frame,
                sample,
                register => layout.Registers[instance.Registers[register]],
                memory => layout.Memories[instance.Memories[memory]],
                input => root.ValueOf(design.Root.Outputs[instance.FirstInput + input].Net));
        }

        visits++;
    }

    private (ImmutableArray<int>, Scene)? FindCrowd(KernelState state)
    {
        var busy = instances.Where(family => 2 * busyCounts[family.Key] > family.Count()).Select(family => family.Key);
        ImmutableArray<int> fitting = [.. busy.Where(unit => TileLanes.LanesFor(design, unit) is not null)];
        return fitting.IsEmpty ? null : (fitting, state.ToScene());
    }

    /// <summary>A sleeping instance runs no code, so it says nothing of how the code should be laid out.</summary>
    private Instance Choose(List<Instance> family, KernelState state)
    {
        var moved = new List<Instance>();
        foreach (var instance in family)
        {
            ulong digest = instance.Registers.Aggregate(0UL, (sum, register) => (sum * 31) + state.Frame[state.Layout.Registers[register]]);
            if (digests.GetValueOrDefault(instance) != digest)
            {
                moved.Add(instance);
            }

            digests[instance] = digest;
        }

        busyCounts[family[0].Unit] = moved.Count;
        var candidates = moved.Count > 0 ? moved : family;
        return candidates[random.Next(candidates.Count)];
    }

    private sealed class UnitSampler(Netlist netlist)
    {
        private readonly CellEvaluator values = new(netlist);

        public Profile Profile { get; } = Profile.Blank(netlist);

        public ulong ValueOf(NetId net) => values[net][0];

        public void Look(NativeBuffer frame, int? sample, Func<int, Location> register, Func<int, Location> memory, Func<int, ulong> input)
        {
            for (int index = 0; index < netlist.Cells.Length; index++)
            {
                var cell = netlist.Cells[index];
                ref ulong value = ref values[new NetId(index)][0];
                ulong before = value;
                switch (cell.Kind)
                {
                    case CellKind.Constant:
                        break;
                    case CellKind.Input:
                        value = input(cell.Index);
                        break;
                    case CellKind.Register:
                        value = frame[register(cell.Index)];
                        break;
                    case CellKind.MemoryRead:
                        var (rows, address) = (memory(cell.Index), ValueOf(cell.Inputs[0]));
                        bool inRange = address < (ulong)netlist.Memories[cell.Index].Depth;
                        value = inRange ? frame.Read(rows.Offset + ((long)address * rows.Bytes), rows.Bytes) : 0;
                        break;
                    default:
                        values.Compute(new NetId(index));
                        break;
                }

                if (sample is int number && value != 0)
                {
                    Profile.NonZero[index].Add(number);
                }

                if (sample is int same && value != before)
                {
                    Profile.Changed[index].Add(same);
                }
            }
        }
    }
}
