using System.Diagnostics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Running;

namespace Emu.Runtime.Partitions;

/// <summary>The channel behind an input port.</summary>
internal sealed record Inlet(int Channel, ITokenReceiver Receiver);

/// <summary>The channel behind an output port, and the input ports on which it depends within a step.</summary>
internal sealed record Outlet(int Channel, ITokenSender Sender, ImmutableArray<int> Needs);

/// <summary>
/// An engine as a primitive LI-BDN (Vijayaraghavan and Arvind, section III-E). An output fires once the inputs that it
/// depends on have come and its channel has room, and waits for nothing else: <i>no extraneous dependencies</i>. When all
/// have fired and all inputs have come, the step is taken and every input is dequeued: it is <i>self-cleaning</i>.
/// It never blocks, so one thread can serve many.
/// </summary>
internal sealed class LiBdnNode
{
    /// <summary>Steps in one turn, after which the thread's other partitions get theirs.</summary>
    private const int Burst = 16;

    /// <summary>One step in this many is timed. It is a prime, so as not to beat with the design's own periods.</summary>
    private const int TimingPeriod = 127;

    /// <summary>The first steps are all timed, so that a slow or short run also learns its costs.</summary>
    private const int FirstTimedSteps = 64;

    private readonly IEngine engine;
    private readonly ImmutableArray<Inlet> inlets;
    private readonly ImmutableArray<Outlet> outlets;
    private readonly EventLayout layout;
    private readonly bool[] stops;
    private Checklist arrived;
    private Checklist fired;
    private BatchSize batch = new();
    private long limit;

    /// <summary>The step at which it next looks at its gate and its limit.</summary>
    private long pause;
    private long timedTicks;
    private long timings;
    private bool hasUnpublishedSteps;
    private volatile bool isComputing;

    public LiBdnNode(Netlist netlist, IEngine engine, ImmutableArray<Inlet> inlets, ImmutableArray<Outlet> outlets, EventQueue events, long limit)
    {
        this.engine = engine;
        this.inlets = inlets;
        this.outlets = outlets;
        this.limit = limit;
        Events = events;
        layout = new EventLayout(netlist);
        stops = [.. netlist.Effects.Select(effect => effect.Stops)];
        arrived = new Checklist(inlets.Length);
        fired = new Checklist(outlets.Length);
        MeanCost = Cost = netlist.Cells.Length;
    }

    public EventQueue Events { get; }

    public IStepGate? Gate { get; init; }

    public long Step { get; private set; }

    /// <summary>About how many nanoseconds a step takes. At first it is a guess.</summary>
    public double Cost { get; private set; }

    /// <summary>The same over the whole run, whose last steps may be unlike the rest.</summary>
    public double MeanCost { get; private set; }

    private bool IsTimed => Step < FirstTimedSteps || Step % TimingPeriod == 0;

    /// <summary>Applies the rules for as long as any holds, up to a burst of steps. Returns whether any did.</summary>
    public bool Turn()
    {
        bool moved = hasUnpublishedSteps && Publish();
        for (int steps = 0; !hasUnpublishedSteps && (Step < pause || PassGate()); steps++)
        {
            // Sending comes first, even at the end of a burst, because another thread may be waiting for it.
            moved |= FireOutputs();
            if (steps == Burst)
            {
                break;
            }

            if (ReadInputs())
            {
                moved = true;
                FireOutputs();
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
        pause = Math.Min(limit, Gate?.Pass(Step) ?? limit);
        return Step < pause;
    }

    private bool ReadInputs()
    {
        int before = arrived.Open;
        for (int position = before - 1; position >= 0; position--)
        {
            int port = arrived.OpenAt(position);
            if (inlets[port].Receiver.TryPeek(out var token))
            {
                engine.SetInput(port, token);
                arrived.TickAt(position);
            }
        }

        return arrived.Open < before;
    }

    private bool FireOutputs()
    {
        int before = fired.Open;
        for (int position = before - 1; position >= 0; position--)
        {
            int port = fired.OpenAt(position);
            var outlet = outlets[port];
            if (HasInputsFor(outlet) && outlet.Sender.HasRoom)
            {
                isComputing = true;
                outlet.Sender.Send(IsTimed ? EvaluateTimed(port) : engine.Evaluate(port));
                isComputing = false;
                fired.TickAt(position);
            }
        }

        return fired.Open < before;
    }

    private ReadOnlySpan<ulong> EvaluateTimed(int port)
    {
        long started = Stopwatch.GetTimestamp();
        var token = engine.Evaluate(port);
        timedTicks += Stopwatch.GetTimestamp() - started;
        return token;
    }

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

    private void Finish()
    {
        foreach (var inlet in inlets)
        {
            inlet.Receiver.Dequeue();
        }

        isComputing = true;
        Advance();
        isComputing = false;
        arrived.Clear();
        fired.Clear();
        hasUnpublishedSteps = true;
    }

    private void Advance()
    {
        bool isAlone = inlets.IsEmpty && outlets.IsEmpty;
        if (!isAlone && !IsTimed)
        {
            Step += engine.Advance(1);
            return;
        }

        long started = Stopwatch.GetTimestamp();
        long taken = engine.Advance(isAlone ? Math.Min(batch.Steps, pause - Step) : 1);
        Step += taken;
        batch.Adapt(taken, started);

        // The bound keeps one step in which the thread lost its core from counting for much.
        double nanoseconds = (timedTicks + Stopwatch.GetTimestamp() - started) * 1e9 / Stopwatch.Frequency / taken;
        timedTicks = 0;
        nanoseconds = Math.Min(nanoseconds, (4 * Cost) + 1);
        Cost += (nanoseconds - Cost) / 8;
        MeanCost += (nanoseconds - MeanCost) / ++timings;
    }

    private bool Publish()
    {
        var events = engine.Events;
        if (!Events.TryWrite(events, Step))
        {
            return false;
        }

        hasUnpublishedSteps = false;
        if (!events.IsEmpty)
        {
            limit = HasStop(events) ? Step : limit;
            pause = Math.Min(pause, limit);
            engine.ClearEvents();
        }

        if (Step == pause)
        {
            Events.CallReader();
        }

        return true;
    }

    private bool HasStop(ReadOnlySpan<ulong> events)
    {
        for (int start = 0; start < events.Length; start += layout.LengthOf((int)events[start + 1]))
        {
            if (stops[events[start + 1]])
            {
                return true;
            }
        }

        return false;
    }
}
