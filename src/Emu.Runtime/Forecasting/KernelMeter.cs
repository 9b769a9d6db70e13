using System.Diagnostics;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;

namespace Emu.Runtime.Forecasting;

/// <param name="Nanoseconds">For each partition, one step with its firing rules.</param>
/// <param name="Engine">What they were measured on, or null if they are estimates.</param>
internal sealed record KernelCosts(ImmutableArray<long> Nanoseconds, string? Engine)
{
    public static KernelCosts Estimate(Plan plan) => new([.. plan.Partitions.Select(partition => HostModel.Estimate(partition.Netlist))], null);
}

/// <summary>Times the partitions of a plan by running it unseen, on one thread, so that each sees its real inputs and none waits.</summary>
internal sealed class KernelMeter
{
    private static readonly TimeSpan Duration = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan Window = TimeSpan.FromMilliseconds(2);

    private readonly Site site;
    private readonly List<double>[] samples;
    private readonly double ticksToReadClock = TicksToReadClock();

    private KernelMeter(Site site, int partitions)
    {
        this.site = site;
        samples = [.. Enumerable.Range(0, partitions).Select(_ => new List<double>())];
    }

    /// <summary>Gives estimates if the design stops before every partition has been timed.</summary>
    public static KernelCosts Measure(Netlist design, Plan plan, EngineFactory engines, EngineKind kind, CancellationToken cancellation)
    {
        var job = Job.Of(plan, RunGoal.Endless, new RunOptions());
        using var site = new Site(job, 0, new Doorbell(), _ => throw new UnreachableException("There is only one node."));
        foreach (var (index, partition) in plan.Partitions.Index())
        {
            site.Add(index, partition.Netlist, engines.CreateUntuned(partition.Netlist, kind, cancellation));
        }

        var meter = new KernelMeter(site, plan.Partitions.Length);
        var transcript = new Transcript(design, new RunOptions());
        var merger = new EventMerger(plan, [.. site.Partitions.Select(partition => partition.Node.Events)], transcript);
        var clock = new Stopwatch();
        while (clock.Elapsed < Duration && transcript.Ending is null)
        {
            // The first steps compile code and fill caches, so they do not count.
            cancellation.ThrowIfCancellationRequested();
            meter.RunWindow(counts: clock.IsRunning);
            merger.Merge();
            if (merger.Steps > 1)
            {
                clock.Start();
            }
        }

        return Array.Exists(meter.samples, windows => windows.Count == 0)
            ? KernelCosts.Estimate(plan)
            : new KernelCosts(
                [.. meter.samples.Select(LowerQuartile)],
                string.Join(" and ", site.Partitions.Select(partition => partition.Engine.Name).Distinct()));
    }

    /// <summary>Other programs only ever add time, and a design's quietest moments are not typical.</summary>
    private static long LowerQuartile(List<double> ticks) => Math.Max(1, (long)(ticks.Order().ElementAt(ticks.Count / 4) * 1e9 / Stopwatch.Frequency));

    private static double TicksToReadClock() => Enumerable.Range(0, 8).Min(_ =>
    {
        const int Reads = 64;
        long first = Stopwatch.GetTimestamp();
        long last = first;
        for (int read = 0; read < Reads; read++)
        {
            last = Stopwatch.GetTimestamp();
        }

        return (double)(last - first) / Reads;
    });

    private void RunWindow(bool counts)
    {
        var partitions = site.Partitions;
        long[] firstSteps = [.. partitions.Select(partition => partition.Node.Step)];
        double[] ticks = new double[partitions.Length];
        long now = Stopwatch.GetTimestamp();
        long until = now + (long)(Window.TotalSeconds * Stopwatch.Frequency);
        for (bool moved = true; moved && (now < until || HasLaggard());)
        {
            moved = false;
            for (int index = 0; index < partitions.Length; index++)
            {
                long before = now;
                moved |= partitions[index].Node.Turn();
                now = Stopwatch.GetTimestamp();
                ticks[index] += now - before - ticksToReadClock;
            }
        }

        for (int index = 0; counts && index < partitions.Length; index++)
        {
            if (partitions[index].Node.Step - firstSteps[index] is > 0 and var steps)
            {
                samples[index].Add(ticks[index] / steps);
            }
        }

        // A window that ended inside a step would give part of its work to the next. One that has stopped never catches up.
        bool HasLaggard() =>
            Stopwatch.GetElapsedTime(until) < Duration && partitions.Where((partition, index) => partition.Node.Step == firstSteps[index]).Any();
    }
}
