using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Partitions;
using Emu.Runtime.RunAhead;
using Emu.Runtime.Running;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Hosting;

/// <summary>
/// One node's share of a job: its partitions, their channels and the threads that they share.
/// The threads start when all its partitions have been started, and end when one is stopped. Any thread may call it.
/// </summary>
internal sealed class Site : IDisposable
{
    private readonly Job job;
    private readonly int node;
    private readonly IDoorbell eventReader;
    private readonly Doorbell[] doorbells;
    private readonly Wiring wiring;
    private readonly ConcurrentDictionary<int, HostedPartition> partitions = [];
    private readonly ConcurrentDictionary<int, (Netlist Netlist, IDevice Device)> devices = [];
    private readonly ConcurrentDictionary<int, CaptureGate> captures = [];
    private readonly TaskCompletionSource halted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HashSet<int> unstarted;
    private readonly WaitSampler sampler;
    private readonly Lock gate = new();
    private Crew? crew;
    private bool isDisposed;
    private Exception? fault;

    /// <param name="job">The run.</param>
    /// <param name="node">Which of its nodes this is.</param>
    /// <param name="eventReader">Rung for whoever reads the partitions' events.</param>
    /// <param name="transportTo">Gives the transport to another node.</param>
    public Site(Job job, int node, IDoorbell eventReader, Func<int, ITransport> transportTo)
    {
        this.job = job;
        this.node = node;
        this.eventReader = eventReader;
        sampler = new WaitSampler(job);
        doorbells = [.. job.Placement.Select(_ => new Doorbell())];
        unstarted = [.. Enumerable.Range(0, job.Placement.Length).Where(IsHere)];
        wiring = new Wiring(job, node, doorbells, transportTo);
    }

    public Exception? Fault => Volatile.Read(ref fault);

    /// <summary>Those that run in software.</summary>
    public ImmutableArray<HostedPartition> Partitions => [.. partitions.OrderBy(entry => entry.Key).Select(entry => entry.Value)];

    public IRunningPartition this[int partition] => partitions.TryGetValue(partition, out var hosted) ? hosted.Node : devices[partition].Device;

    /// <inheritdoc cref="WaitSampler.SoFar"/>
    public (ImmutableArray<Wait> Waits, double Watched) WaitsSoFar(int partition) => sampler.SoFar(partition);

    /// <inheritdoc cref="Wiring.Tap"/>
    public void Tap(int channel, Func<ITokenSender, ITokenSender> wrap) => wiring.Tap(channel, wrap);

    /// <summary>What the engine of a partition must execute.</summary>
    public Netlist Equip(Netlist netlist) => job.RunsAhead ? new Instruments(netlist).Fit() : netlist;

    /// <summary>Takes a partition, and with it the duty to dispose of its engine.</summary>
    /// <exception cref="InvalidDataException">Its ports are not the job's channels.</exception>
    public void Add(int partition, Netlist netlist, IEngine engine) => Adopt(engine, () =>
    {
        var harness = HarnessOf(partition, netlist, reader => reader.Read(engine));
        List<Lag> lags = [.. harness.Lags];
        var sprinter = !job.RunsAhead ? null : new Sprinter(job, partition, new Instruments(netlist), (IRewindable)engine, harness.Gate)
        {
            Mail = wiring.MailOf(partition, lags),
            Refills = [.. harness.Inlets.Select(inlet => inlet.Receiver as Refill)],
            Batches = harness.Batches,
        };
        var rules = new LiBdnNode(netlist, engine, harness.Inlets, harness.Outlets, harness.Events, harness.Limit, Batches.LeadOf(job, partition))
        {
            Gate = (IStepGate?)sprinter ?? harness.Gate,
        };
        sampler.Watch(partition, rules, harness.Inlets, harness.Outlets);
        partitions[partition] = new HostedPartition(netlist, engine, rules, harness.Doorbell, [.. lags]) { Batches = harness.Batches, Sprinter = sprinter };
    });

    /// <summary>The same, for a partition that the job offloads.</summary>
    public void Add(int partition, Netlist netlist, IDevice device) => Adopt(device, () =>
    {
        var harness = HarnessOf(partition, netlist, reader => reader.Read(device.CopyState()));
        device.Connect(harness);
        sampler.Watch(partition, device, harness.Inlets, harness.Outlets);
        devices[partition] = (netlist, device);
    });

    public void Start(int partition)
    {
        lock (gate)
        {
            if (unstarted.Remove(partition) && unstarted.Count == 0 && !isDisposed)
            {
                int cores = job.CoresOfNode(Environment.ProcessorCount) - devices.Count;
                crew = partitions.IsEmpty ? null : new Crew(Partitions, job.TiesWithin(node), wiring.Transports, cores, Fail);
                foreach (var (_, device) in devices.Values)
                {
                    device.Start();
                }

                sampler.Start();
            }
        }
    }

    /// <summary>Only once all its partitions have been added.</summary>
    public void Permit(Leash leash)
    {
        lock (captures)
        {
            foreach (var (partition, capture) in captures)
            {
                capture.Permit(leash);
                doorbells[partition].Ring();
            }
        }
    }

    /// <summary>The state of its partitions at the leash's capture. It may be asked for again, until the next is ordered.</summary>
    public async Task<SavedState> CollectAsync()
    {
        var parts = Task.WhenAll(captures.Values.Select(capture => capture.Captured));
        await Task.WhenAny(parts, halted.Task).ConfigureAwait(false);
        ThrowIfFaulted();
        ObjectDisposedException.ThrowIf(!parts.IsCompleted, this);
        return SavedState.Join(await parts.ConfigureAwait(false));
    }

    public PartitionEnd Stop(int partition, string nodeName)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            StopCrew();
            if (devices.TryGetValue(partition, out var offloaded))
            {
                return EndOf(partition, offloaded.Netlist, offloaded.Device, nodeName);
            }

            var (netlist, engine, rules, _, _) = partitions[partition];
            bool hasDigest = job.Goal.WantsDigest && engine.Step == job.Goal.Steps;
            return new PartitionEnd(nodeName, engine.Name, hasDigest ? StateDigest.Of(netlist, engine) : null)
            {
                Activity = new Activity(rules.MeanCost, sampler.WaitsOf(partition)) { Ahead = partitions[partition].Sprinter?.Tally ?? default },
            };
        }
    }

    /// <summary>Notes why the run cannot go on. The first reason is kept.</summary>
    public void Fail(Exception reason)
    {
        Interlocked.CompareExchange(ref fault, reason, null);
        halted.TrySetResult();
        eventReader.Ring();
    }

    public void ThrowIfFaulted()
    {
        if (Fault is { } reason)
        {
            ExceptionDispatchInfo.Throw(reason);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            StopCrew();
            IDisposable[] executors = [.. partitions.Values.Select(hosted => hosted.Engine), .. devices.Values.Select(entry => entry.Device)];
            foreach (var executor in isDisposed ? [] : executors)
            {
                executor.Dispose();
            }

            sampler.Dispose();
            halted.TrySetResult();
            isDisposed = true;
        }
    }

    private bool IsHere(int partition) => job.Placement[partition] == node;

    private void StopCrew()
    {
        sampler.Stop();
        crew?.Dispose();
        crew = null;
        foreach (var (_, device) in devices.Values)
        {
            device.Halt();
        }
    }

    private void Adopt(IDisposable executor, Action connect)
    {
        lock (gate)
        {
            try
            {
                ObjectDisposedException.ThrowIf(isDisposed, this);
                connect();
            }
            catch
            {
                executor.Dispose();
                throw;
            }
        }
    }

    private PartitionEnd EndOf(int partition, Netlist netlist, IDevice device, string nodeName)
    {
        bool hasDigest = job.Goal.WantsDigest && device.Step == job.Goal.Steps;
        return new PartitionEnd(nodeName, device.Name, hasDigest ? StateDigest.Of(netlist, device.CopyState()) : null)
        {
            Activity = new Activity(device.MeanCost, sampler.WaitsOf(partition)),
        };
    }

    private Harness HarnessOf(int partition, Netlist netlist, Func<StateReader, SavedState> readState)
    {
        job.CheckPorts(partition, netlist);
        int[] incoming = [.. Enumerable.Range(0, job.Channels.Length).Where(channel => job.Channels[channel].Destination == partition)];
        int[] outgoing = [.. Enumerable.Range(0, job.Channels.Length).Where(channel => job.Channels[channel].Source == partition)];
        List<Lag> lags = [];
        ImmutableArray<Inlet> inlets = [.. incoming.Select(channel => new Inlet(channel, wiring.ReceiverOf(channel, lags)))];
        ImmutableArray<Outlet> outlets = [.. outgoing.Select(channel =>
            new Outlet(channel, wiring.SenderOf(channel, lags), [.. job.Channels[channel].Needs.Select(need => Array.BinarySearch(incoming, need))]))];
        var reader = new Lazy<StateReader>(() => new(netlist));
        return new Harness(
            inlets,
            outlets,
            new EventQueue(netlist, doorbells[partition], eventReader),
            captures[partition] = new CaptureGate(() => readState(reader.Value)),
            job.Goal.Steps,
            doorbells[partition],
            [.. lags],
            [.. outgoing.Select(wiring.BatchOf).OfType<BatchingSender>()],
            Fail);
    }
}
