using System.Diagnostics;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning;
using Emu.Planning.Quieting;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;

namespace Emu.Runtime.Forecasting;

/// <summary>Counts how often the tokens of each channel change, in a short, unseen run. Bits that the receiver ignores do not count.</summary>
internal static class ChangeMeter
{
    /// <summary>The length of the run, in cells times steps.</summary>
    private const long Budget = 500_000_000;
    private const long MostSteps = 100_000;

    /// <summary>For each channel, the share of its tokens that differed from the one before.</summary>
    public static ImmutableArray<double> Measure(Netlist design, Plan plan, EngineFactory engines, CancellationToken cancellation)
    {
        var goal = new RunGoal(Math.Min(MostSteps, Budget / design.Cells.Length), WantsDigest: false);
        using var site = new Site(Job.Of(plan, goal, new RunOptions()), 0, new Doorbell(), _ => throw new UnreachableException("There is only one node."));
        var counters = new List<Counter>();
        for (int channel = 0; channel < plan.Channels.Length; channel++)
        {
            site.Tap(channel, sender =>
            {
                counters.Add(new Counter(sender));
                return counters[^1];
            });
        }

        foreach (var (index, partition) in Masking.Apply(plan).Partitions.Index())
        {
            site.Add(index, partition.Netlist, engines.CreateUntuned(partition.Netlist, EngineKind.Jit, cancellation));
        }

        var partitions = site.Partitions;
        var transcript = new Transcript(design, new RunOptions());
        var merger = new EventMerger(plan, [.. partitions.Select(partition => partition.Node.Events)], transcript);
        while (merger.Steps < goal.Steps && transcript.Ending is null)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var partition in partitions)
            {
                partition.Node.Turn();
            }

            merger.Merge();
        }

        return [.. counters.Select(counter => counter.Share)];
    }

    private sealed class Counter(ITokenSender inner) : ITokenSender
    {
        private ulong[]? last;
        private long tokens;
        private long changes;

        public double Share => (double)changes / Math.Max(1, tokens - 1);

        public bool HasRoom => inner.HasRoom;

        /// <summary>It takes its tokens one by one.</summary>
        public int Room => 0;

        public long Credited => inner.Credited;

        public void Send(ReadOnlySpan<ulong> token)
        {
            last ??= token.ToArray();
            changes += token.SequenceEqual(last) ? 0 : 1;
            tokens++;
            token.CopyTo(last);
            inner.Send(token);
        }

        public void Send(TokenColumn tokens) => throw new UnreachableException();
    }
}
