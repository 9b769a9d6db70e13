using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Planning.Partitioning;

namespace Emu.Runtime.Running;

/// <param name="Costs">For each cell, the nanoseconds that it adds to a step.</param>
/// <param name="Changes">For each cell, the share of steps in which it changed. Empty if there was no trial.</param>
internal sealed record CellActivity(ImmutableArray<double> Costs, ImmutableArray<double> Changes);

/// <summary>
/// Weighs cells by how often their inputs change in a short, unseen run, since kernels skip logic that is at rest.
/// It counts changes and reads no clock, so the same design always gets the same costs.
/// </summary>
internal sealed class TrialRun
{
    /// <summary>A smaller design gains nothing from any cut.</summary>
    private const int LeastCells = 1_000;

    /// <summary>A larger one would take seconds to compile and to sample.</summary>
    private const int MostCells = 400_000;

    /// <summary>The length of the run, in cells times steps.</summary>
    private const long Budget = 2_000_000_000;

    private const int MostSteps = 40_000;
    private const int Samples = 24;

    /// <summary>What logic at rest costs, as a part of its static cost.</summary>
    private const double Resting = 0.04;

    /// <summary>Kernels wake logic in groups, so a cell runs about this many times for each change of its own inputs.</summary>
    private const double Spill = 2.5;

    private readonly Netlist design;
    private readonly IEngine engine;
    private readonly EventLayout events;
    private readonly NetId[] live;
    private readonly CellEvaluator before;
    private readonly CellEvaluator after;
    private readonly int[] wakings;
    private readonly int[] changes;

    private TrialRun(Netlist design, IEngine engine)
    {
        this.design = design;
        this.engine = engine;
        events = new EventLayout(design);
        bool[] needed = design.ConeOf(design.StepRoots());
        live = [.. Enumerable.Range(0, needed.Length).Where(index => needed[index]).Select(index => new NetId(index))];
        before = new CellEvaluator(design);
        after = new CellEvaluator(design);
        wakings = new int[needed.Length];
        changes = new int[needed.Length];
    }

    /// <summary>Gives static costs where a run would tell nothing or take long.</summary>
    public static CellActivity Measure(Netlist design, EngineFactory engines, CancellationToken cancellation)
    {
        var costs = StaticCosts.Of(design);
        if (design.Cells.Length is < LeastCells or > MostCells)
        {
            return new CellActivity(costs, []);
        }

        using var engine = engines.Create(design, EngineKind.Jit, cancellation);
        var trial = new TrialRun(design, engine);
        int samples = trial.Run(cancellation);
        return samples < Samples / 4 ? new CellActivity(costs, []) : new CellActivity(
            [.. costs.Select((cost, cell) => cost * (Resting + (Spill * trial.wakings[cell] / samples)))],
            [.. trial.changes.Select(count => (double)count / samples)]);
    }

    /// <summary>Returns the number of samples taken before the design stopped.</summary>
    private int Run(CancellationToken cancellation)
    {
        // Uneven gaps keep the samples out of step with the design's loops and clocks. The first ones would show only its start.
        var gaps = new Random(0);
        int meanGap = (int)Math.Min(MostSteps, Budget / design.Cells.Length) / (Samples + 4);
        bool running = engine.AdvanceUnseen(events, 4 * meanGap);
        int samples = 0;
        while (running && samples < Samples)
        {
            cancellation.ThrowIfCancellationRequested();
            Evaluate(before);
            running = engine.AdvanceUnseen(events, 1);
            Evaluate(after);
            CountChanges();
            samples++;
            running = running && engine.AdvanceUnseen(events, gaps.Next(meanGap / 2, 3 * meanGap / 2));
        }

        return samples;
    }

    private void Evaluate(CellEvaluator values)
    {
        foreach (var net in live)
        {
            var cell = design[net];
            if (cell.Kind == CellKind.Register)
            {
                Bits.ToWords(engine.ReadRegister(cell.Index), values[net]);
            }
            else if (cell.Kind == CellKind.MemoryRead)
            {
                var address = Bits.FromWords(values[cell.Inputs[0]]);
                Bits.ToWords(address < design.Memories[cell.Index].Depth ? engine.ReadRow(cell.Index, (long)address) : 0, values[net]);
            }
            else if (!cell.Inputs.IsEmpty)
            {
                values.Compute(net);
            }
        }
    }

    private void CountChanges()
    {
        bool[] changed = new bool[wakings.Length];
        foreach (var net in live)
        {
            bool woke = !before[net].SequenceEqual(after[net]);
            changed[net.Index] = woke;
            changes[net.Index] += woke ? 1 : 0;
            foreach (var input in design[net].Inputs)
            {
                woke |= changed[input.Index];
            }

            wakings[net.Index] += woke ? 1 : 0;
        }
    }
}
