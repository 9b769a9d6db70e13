using System.Diagnostics;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;

namespace Emu.Runtime.Forecasting;

internal enum WaitKind
{
    /// <summary>It could have moved, but its thread was serving another partition, or had no core.</summary>
    Core,
    Token,
    Room,
}

/// <param name="Kind">What a partition lacked.</param>
/// <param name="Channel">On which channel; -1 for a core.</param>
/// <param name="Weight">For how long, relative to its other waits.</param>
internal readonly record struct Wait(WaitKind Kind, int Channel, double Weight);

/// <summary>Learns what partitions wait for by glancing at them from a thread of its own, which costs their steps nothing.</summary>
internal sealed class WaitSampler(Job job) : IDisposable
{
    /// <summary>Glances thin out as a run goes on, since each takes a core from a partition for a moment.</summary>
    private const int FewestMilliseconds = 3;
    private const int MostMilliseconds = 97;
    private const int GlancesBeforeThinning = 50;

    private readonly Dictionary<int, Watched> partitions = [];
    private readonly ManualResetEventSlim stopping = new(false, spinCount: 0);
    private readonly Lock glancing = new();
    private Thread? thread;
    private double watched;

    public void Watch(int partition, IRunningPartition node, ImmutableArray<Inlet> inlets, ImmutableArray<Outlet> outlets) =>
        partitions[partition] = new Watched(node, inlets.ToDictionary(inlet => inlet.Channel), outlets.ToDictionary(outlet => outlet.Channel), []);

    public void Start()
    {
        thread = new Thread(Run) { Name = "Emu wait sampler", IsBackground = true };
        thread.Start();
    }

    public void Stop()
    {
        if (thread is not null)
        {
            stopping.Set();
            thread.Join();
            thread = null;
        }
    }

    /// <summary>Only while it is stopped.</summary>
    public ImmutableArray<Wait> WaitsOf(int partition) =>
        [.. partitions[partition].Weights.Select(wait => new Wait(wait.Key.Kind, wait.Key.Channel, wait.Value))];

    /// <summary>While it runs: a partition's waits, and the sum of the weights of all glances.</summary>
    public (ImmutableArray<Wait> Waits, double Watched) SoFar(int partition)
    {
        lock (glancing)
        {
            return (WaitsOf(partition), watched);
        }
    }

    public void Dispose()
    {
        Stop();
        stopping.Dispose();
    }

    private void Glance(double weight)
    {
        foreach (var (node, inlets, outlets, weights) in partitions.Values)
        {
            var status = node.Inspect();
            if (status.IsComputing || node is LiBdnNode { IsAway: true } || status.Step >= job.Goal.Steps)
            {
                continue;
            }

            // A partition notices a token or a credit only in its turn, so the channels have the last word.
            // A token that does not fit is the cause of any that then fail to come.
            long tokens = status.Step - ((node as LiBdnNode)?.Skipped ?? 0);
            int[] full = [.. status.AwaitedRoom.Where(channel => tokens - outlets[channel].Sender.Credited >= job.ShapeOf(job.Channels[channel]).Depth)];
            int[] empty = [.. status.AwaitedTokens.Where(channel => inlets[channel].Receiver.Arrived <= tokens)];
            var (kind, channels) = full.Length > 0 ? (WaitKind.Room, full) : empty.Length > 0 ? (WaitKind.Token, empty) : (WaitKind.Core, [-1]);
            foreach (int channel in channels)
            {
                weights[(kind, channel)] = weights.GetValueOrDefault((kind, channel)) + (weight / channels.Length);
            }
        }
    }

    private void Run()
    {
        var clock = Stopwatch.StartNew();
        for (int pause = FewestMilliseconds; !stopping.Wait(pause);)
        {
            lock (glancing)
            {
                Glance(pause);
                watched += pause;
            }

            pause = (int)Math.Clamp(clock.ElapsedMilliseconds / GlancesBeforeThinning, FewestMilliseconds, MostMilliseconds);
        }
    }

    private sealed record Watched(
        IRunningPartition Node,
        Dictionary<int, Inlet> Inlets,
        Dictionary<int, Outlet> Outlets,
        Dictionary<(WaitKind Kind, int Channel), double> Weights);
}
