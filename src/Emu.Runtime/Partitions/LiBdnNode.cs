using System.Diagnostics;
using System.Runtime.CompilerServices;
using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;
using Emu.Runtime.Running;

namespace Emu.Runtime.Partitions;

/// <summary>
/// An engine as a primitive LI-BDN (Vijayaraghavan and Arvind, section III-E). An output fires once the inputs that it
/// depends on have come and its channel has room, and waits for nothing else: <i>no extraneous dependencies</i>. When all
/// have fired and all inputs have come, the step is taken and every input is dequeued: it is <i>self-cleaning</i>.
/// It never blocks, so one thread can serve many.
/// </summary>
internal sealed class LiBdnNode : Isolated, IRunningPartition
{
    /// <summary>Steps in one turn, after which the thread's other partitions get theirs.</summary>
    private const int Burst = 16;

    /// <summary>A streak counts as this many of those.</summary>
    private const int StreakWeight = 4;

    /// <summary>A streak holds its tokens and its thread for about this long at most.</summary>
    private const double StreakNanoseconds = 200_000;

    private readonly IEngine engine;

    /// <summary>The same engine, where it is of the kind whose calls are worth inlining.</summary>
    private readonly KernelEngine? kernel;
    private readonly ImmutableArray<Inlet> inlets;
    private readonly ImmutableArray<Outlet> outlets;
    private readonly EventLayout layout;
    private readonly Streak? streak;
    private Checklist arrived;
    private Checklist fired;
    private StepTimer timer;
    private BatchSize batch = new();
    private long limit;

    /// <summary>The step at which it next looks at its gate and its limit.</summary>
    private long pause;
    private bool hasUnpublishedSteps;
    private volatile bool isComputing;

    /// <param name="netlist">The partition.</param>
    /// <param name="engine">What executes it.</param>
    /// <param name="inlets">By input port.</param>
    /// <param name="outlets">By output port.</param>
    /// <param name="events">Where its events go.</param>
    /// <param name="limit">The steps that it may take in all.</param>
    /// <param name="lead">How many steps apart its channels let it be from its neighbours. It only bears on speed.</param>
    public LiBdnNode(
        Netlist netlist, IEngine engine, ImmutableArray<Inlet> inlets, ImmutableArray<Outlet> outlets, EventQueue events, long limit, int lead = 1)
    {
        this.engine = engine;
        kernel = engine as KernelEngine;
        this.inlets = inlets;
        this.outlets = outlets;
        this.limit = limit;
        Events = events;
        layout = new EventLayout(netlist);
        streak = kernel is null ? null : Streak.For(netlist, kernel, inlets, outlets, lead);
        arrived = new Checklist(inlets.Length);
        fired = new Checklist(outlets.Length);
        timer = new StepTimer(netlist.Cells.Length);
    }

    public EventQueue Events { get; }

    public IStepGate? Gate { get; init; }

    public long Step { get; private set; }

    /// <inheritdoc cref="StepTimer.Cost"/>
    public double Cost => timer.Cost;

    /// <inheritdoc cref="StepTimer.MeanCost"/>
    public double MeanCost => timer.MeanCost;

    /// <summary>Whether to send the next step's tokens in the middle of this one. It pays between threads that have no lead for streaks.</summary>
    public bool SendsEarly { get; set; } = true;

    /// <summary>Whether it is between two steps, has published all, and has more to take.</summary>
    public bool IsAtRest => !hasUnpublishedSteps && Step < limit;

    /// <summary>Whether its engine is running ahead, and it gets no turns.</summary>
    public bool IsAway { get; set; }

    /// <summary>The steps whose tokens did not go through its channels.</summary>
    public long Skipped { get; private set; }

    public Gap After { get; }

    /// <summary>Counts steps that its engine took while it was away, and whose events are published.</summary>
    public void SkipTo(long step, bool hasStopped)
    {
        Skipped += step - Step;
        Step = step;
        limit = hasStopped ? step : limit;
    }

    /// <summary>Applies the rules for as long as any holds, up to a burst of steps. Returns whether any did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Turn()
    {
        bool moved = hasUnpublishedSteps && Publish();
        for (int steps = 0; !hasUnpublishedSteps && (Step < pause || PassGate()); steps++)
        {
            if (streak is not null && steps < Burst && TakeStreak(streak))
            {
                moved = true;
                steps += StreakWeight - 1;
                continue;
            }

            // Sending comes first, even at the end of a burst, because another thread may be waiting for it.
            moved |= !fired.IsComplete && FireOutputs();
            if (steps >= Burst)
            {
                break;
            }

            if (ReadInputs())
            {
                moved = true;
                if (!fired.IsComplete)
                {
                    FireOutputs();
                }
            }

            if (!arrived.IsComplete || !fired.IsComplete)
            {
                break;
            }

            Finish();
            Publish();
            moved = true;
        }

        return moved;
    }

    /// <summary>Any thread may ask.</summary>
    public PartitionStatus Inspect()
    {
        bool isActive = Step < pause && !hasUnpublishedSteps;
        Outlet[] unsent = [.. outlets.Where((_, port) => !fired[port])];
        return new PartitionStatus(
            Step,
            isComputing,
            [.. inlets.Where((_, port) => isActive && !arrived[port]).Select(inlet => inlet.Channel)],
            [.. unsent.Where(outlet => isActive && HasInputsFor(outlet)).Select(outlet => outlet.Channel)],
            [.. unsent.Select(outlet => outlet.Channel)]);
    }

    private bool PassGate()
    {
        // The gate may copy the whole state.
        isComputing = true;
        pause = Math.Min(limit, Gate?.Pass(Step) ?? limit);
        isComputing = false;
        return Step < pause;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadInputs()
    {
        int before = arrived.Open;
        for (int position = before - 1; position >= 0; position--)
        {
            int port = arrived.OpenAt(position);
            if (!inlets[port].TryPeek(out var token))
            {
                continue;
            }

            if (kernel is null)
            {
                engine.SetInput(port, token);
            }
            else
            {
                kernel.SetInput(port, token);
            }

            arrived.TickAt(position);
        }

        return arrived.Open < before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FireOutputs()
    {
        int before = fired.Open;
        for (int position = before - 1; position >= 0; position--)
        {
            int port = fired.OpenAt(position);
            var outlet = outlets[port];
            if (HasInputsFor(outlet) && outlet.HasRoom)
            {
                StartComputing();
                var token = kernel is null ? engine.Evaluate(port) : kernel.Evaluate(port);
                StopComputing();
                outlet.Send(token);
                fired.TickAt(position);
            }
        }

        return fired.Open < before;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasInputsFor(Outlet outlet)
    {
        foreach (int port in outlet.Needs)
        {
            if (!arrived[port])
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Finish()
    {
        if (inlets.IsEmpty && outlets.IsEmpty)
        {
            AdvanceAlone();
            return;
        }

        foreach (var inlet in inlets)
        {
            inlet.Dequeue();
        }

        arrived.Clear();
        fired.Clear();
        if (SendsEarly && streak is null && kernel is not null && Step + 1 < pause && TryBeginStep(kernel))
        {
            FireOutputs();
        }

        StartComputing();
        if (kernel is null)
        {
            engine.Advance(1);
        }
        else
        {
            kernel.TakeStep();
        }

        StopComputing();
        timer.EndStep();
        Step++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryBeginStep(KernelEngine halved)
    {
        Prefetches toRead = default;
        Prefetches toWrite = default;
        for (int port = 0; port < Math.Min(inlets.Length, Prefetches.Most); port++)
        {
            toRead[port] = inlets[port].NextToRead;
        }

        for (int port = 0; port < Math.Min(outlets.Length, Prefetches.Most); port++)
        {
            toWrite[port] = outlets[port].SoonToWrite;
        }

        StartComputing();
        bool isBegun = halved.TryBeginStep(toRead, toWrite);
        StopComputing();
        return isBegun;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TakeStreak(Streak steps)
    {
        bool isBetweenSteps = arrived.Open == inlets.Length && fired.Open == outlets.Length;
        int ready = isBetweenSteps ? steps.Gather(Math.Min(pause - Step, (long)(StreakNanoseconds / (Cost + 1)))) : 0;
        if (ready < Streak.LeastSteps)
        {
            return false;
        }

        long started = Stopwatch.GetTimestamp();
        isComputing = true;
        int taken = steps.Compute(ready);
        isComputing = false;
        timer.Record(Stopwatch.GetTimestamp() - started, taken);
        steps.Scatter(taken);
        Step += taken;
        Publish();
        return true;
    }

    /// <summary>With no channels, it can take many steps in one call.</summary>
    private void AdvanceAlone()
    {
        long started = Stopwatch.GetTimestamp();
        isComputing = true;
        long taken = engine.Advance(Math.Min(batch.Steps, pause - Step));
        isComputing = false;
        Step += taken;
        batch.Adapt(taken, started);
        timer.Record(Stopwatch.GetTimestamp() - started, taken);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartComputing()
    {
        isComputing = true;
        timer.Start();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StopComputing()
    {
        timer.Stop();
        isComputing = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Publish()
    {
        var events = kernel is null ? engine.Events : kernel.Events;
        hasUnpublishedSteps = !Events.TryWrite(events, Step);
        if (hasUnpublishedSteps)
        {
            return false;
        }

        if (!events.IsEmpty)
        {
            limit = layout.HasStop(events) ? Step : limit;
            pause = Math.Min(pause, limit);
            engine.ClearEvents();
        }

        if (Step == pause)
        {
            Events.CallReader();
        }

        return true;
    }
}
