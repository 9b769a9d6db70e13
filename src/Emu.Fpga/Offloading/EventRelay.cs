using System.Runtime.InteropServices;
using Emu.Fpga.Link;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Events;

namespace Emu.Fpga.Offloading;

/// <summary>
/// Moves a board's events to its queue, a step at a time. In a run that samples the partition's inputs, it puts those first.
/// </summary>
/// <param name="link">Has the events.</param>
/// <param name="hardware">The netlist on the board.</param>
/// <param name="samplesInputs">Whether the queue's netlist has, before the board's effects, one for each input port.</param>
internal sealed class EventRelay(HostLink link, Netlist hardware, bool samplesInputs)
{
    private readonly EventLayout layout = new(hardware);

    /// <summary>For each input that is sampled, the tokens of the steps that are still to be published.</summary>
    private readonly Queue<ulong[]>[] samples = samplesInputs ? [.. hardware.Inputs.Select(_ => new Queue<ulong[]>())] : [];
    private readonly List<ulong> words = [];

    /// <summary>The words of the link's events that have been published.</summary>
    private int taken;

    /// <summary>The steps whose events are all in the queue.</summary>
    public long Steps { get; private set; }

    public void NoteInput(int port, ReadOnlySpan<ulong> token)
    {
        if (samplesInputs)
        {
            samples[port].Enqueue(token.ToArray());
        }
    }

    /// <summary>Publishes as much as fits.</summary>
    public void Publish(EventQueue queue)
    {
        while (Steps < link.Step)
        {
            var events = link.Events[taken..];
            long step = samples.Length > 0 ? Steps : events.IsEmpty ? link.Step - 1 : (long)events[0];
            int length = Gather(step, events);
            if (!queue.TryWrite(CollectionsMarshal.AsSpan(words), step + 1))
            {
                return;
            }

            Array.ForEach(samples, tokens => tokens.Dequeue());
            taken += length;
            Steps = step + 1;
        }

        link.ClearEvents();
        taken = 0;
    }

    /// <summary>Lays out the events of one step, and returns how many of the link's words they took.</summary>
    private int Gather(long step, ReadOnlySpan<ulong> events)
    {
        words.Clear();
        for (int port = 0; port < samples.Length; port++)
        {
            Add(port, samples[port].Peek());
        }

        int start = 0;
        while (start < events.Length && (long)events[start] == step)
        {
            int effect = (int)events[start + 1];
            Add(samples.Length + effect, events[(start + EventLayout.HeaderWords)..(start + layout.LengthOf(effect))]);
            start += layout.LengthOf(effect);
        }

        return start;

        void Add(int effect, ReadOnlySpan<ulong> arguments)
        {
            words.Add((ulong)step);
            words.Add((ulong)effect);
            words.AddRange(arguments);
        }
    }
}
