using System.Runtime.CompilerServices;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;

namespace Emu.Runtime.RunAhead;

/// <summary>An engine with <see cref="Instruments"/>, for one sprint. It runs freely between the changes of its inputs and outputs.</summary>
internal sealed class Rewinder : IRewinder
{
    /// <summary>Between two calls it looks for reports.</summary>
    private const long MostStepsInCall = 256;
    private const int MostWaveformWords = 1 << 18;

    private readonly Instruments instruments;
    private readonly Netlist netlist;
    private readonly IRewindable engine;
    private readonly ImmutableArray<int> leads;
    private readonly EventLayout layout;
    private readonly History history;
    private readonly HeldEvents events;
    private long finalSteps;

    /// <summary>The step after that of a stop.</summary>
    private long stopsAt = Waveform.Never;

    /// <param name="instruments">They are switched on.</param>
    /// <param name="layout">Of the netlist with its instruments.</param>
    /// <param name="engine">Between two steps, all of which are final.</param>
    /// <param name="leads">The preloaded tokens of each output's channel.</param>
    public Rewinder(Instruments instruments, EventLayout layout, IRewindable engine, ImmutableArray<int> leads)
    {
        this.instruments = instruments;
        this.layout = layout;
        this.engine = engine;
        this.leads = leads;
        netlist = instruments.Bare;
        Inputs = [.. netlist.Inputs.Select(input => new Waveform(Bits.WordCount(input.Width)))];
        Outputs = [.. netlist.Outputs.Select(output => new Waveform(Bits.WordCount(netlist[output.Net].Width)))];
        history = new History(netlist, engine);
        events = new HeldEvents(layout);
        finalSteps = engine.Step;
        history.Keep(finalSteps);
    }

    public ImmutableArray<Waveform> Inputs { get; }

    public ImmutableArray<Waveform> Outputs { get; }

    public long Step => engine.Step;

    /// <summary>The steps that it has taken, those taken back or twice included.</summary>
    public long Work { get; private set; }

    /// <summary>Whether the design has stopped, in a step that is final.</summary>
    public bool HasStopped => stopsAt <= finalSteps;

    public bool CanAdvance => Step < stopsAt && (Step == finalSteps || !IsFull());

    public bool Advance(long until) => Run(Math.Min(until, Step + MostStepsInCall), isReplay: false);

    public void Return(long step)
    {
        history.Return(step);
        events.DropFrom(step);
        stopsAt = stopsAt > step ? Waveform.Never : stopsAt;
        for (int port = 0; port < Outputs.Length; port++)
        {
            Outputs[port].HoldFrom(Step + leads[port]);
        }

        while (Step < step)
        {
            Run(step, isReplay: true);
        }
    }

    /// <summary>Makes steps final. Returns how many of them have all their events in the queue, and is called again if that is fewer.</summary>
    public long Commit(long steps, EventQueue queue)
    {
        long released = events.Release(steps, queue);
        finalSteps = released;
        history.Forget(steps);
        foreach (var waveform in Inputs)
        {
            waveform.Forget(history.Oldest);
        }

        foreach (var waveform in Outputs)
        {
            waveform.Forget(history.Oldest);
        }

        return released;
    }

    private bool IsFull()
    {
        int words = 0;
        foreach (var output in Outputs)
        {
            words += output.Size;
        }

        return words > MostWaveformWords || history.IsFull || events.IsFull;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Run(long until, bool isReplay)
    {
        long step = Step;
        until = Math.Min(until, history.Keep(finalSteps));
        for (int port = 0; port < Inputs.Length; port++)
        {
            engine.SetInput(port, Inputs[port][step]);
            until = Math.Min(until, Inputs[port].NextChange(step));
        }

        Work += engine.Advance(until - step);
        bool hasChanged = false;
        for (var rest = engine.Events; !rest.IsEmpty;)
        {
            int effect = (int)rest[1];
            var firing = rest[..layout.LengthOf(effect)];
            rest = rest[firing.Length..];
            if (effect >= instruments.FirstUndoEffect)
            {
                history.Log(instruments.LoggedRows[effect - instruments.FirstUndoEffect].Memory, firing[EventLayout.HeaderWords..]);
            }
            else if (effect - instruments.FirstChangeEffect is >= 0 and int port)
            {
                Outputs[port].Set((long)firing[0] + leads[port], firing[EventLayout.HeaderWords..]);
                hasChanged = true;
            }
            else if (!isReplay)
            {
                events.Add(firing);
                stopsAt = netlist.Effects[effect].Stops ? Step : stopsAt;
            }
        }

        engine.ClearEvents();
        return hasChanged;
    }
}
