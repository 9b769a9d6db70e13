using System.Diagnostics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Runtime.Channels;
using Emu.Runtime.Events;
using Emu.Runtime.Partitions;

namespace Emu.TestBench.Models;

/// <summary>
/// The design and its host models as LI-BDN nodes, with one channel for each port, all on the caller's thread.
/// Every output also waits for a token from the bench. So between two steps no token is under way, and the bench may
/// change any input or state.
/// </summary>
internal sealed class ModelNetwork
{
    private readonly Doorbell doorbell = new();
    private readonly List<LiBdnNode> nodes = [];
    private readonly List<(TokenRing Ring, ulong[] Value)> fromBench = [];
    private readonly List<TokenRing> toBench = [];
    private int channels;

    /// <param name="design">As <see cref="Prepare"/> gave it.</param>
    /// <param name="engine">The design's.</param>
    /// <param name="wiring">The models.</param>
    /// <param name="inputs">The values that the bench holds, for each input of the design.</param>
    public ModelNetwork(Netlist design, IEngine engine, Wiring wiring, ulong[][] inputs)
    {
        Inlet[] intoDesign = [.. design.Inputs.Select((input, port) => wiring.DriverOf(port) is null ? FromBench(inputs[port]) : Channel(input.Width))];
        Inlet[] outOfDesign = [.. design.Outputs.Select(output => Channel(design[output.Net].Width))];
        AddNode(design, engine, [.. intoDesign], outOfDesign.Select((channel, port) => (channel, wiring.NeedsOf(port).AsEnumerable())));
        foreach (var model in wiring.Models)
        {
            AddNode(
                new NetlistBuilder().Build(),
                model,
                [.. model.Inputs.Select(pin => outOfDesign[pin.Port.Number]), FromBench([0])],
                model.Outputs.Select(output => (intoDesign[output.Port.Number], output.DependsOn.Select(pin => pin.Number))));
        }

        var read = wiring.Models.SelectMany(model => model.Inputs).Select(pin => outOfDesign[pin.Port.Number]);
        toBench.AddRange(outOfDesign.Except(read).Select(channel => (TokenRing)channel.Receiver));
    }

    /// <summary>
    /// Gives the design a last input for the bench's token. Only the outputs to the models stay ports:
    /// the bench peeks at the top's as at any signal.
    /// </summary>
    public static Netlist Prepare(Netlist design) => design with
    {
        Inputs = design.Inputs.Add(new InputPort("$step", 1, default)),
        Outputs = design.Outputs.RemoveAll(output => output.Origin.Scope == 0),
        Signals = design.Signals.AddRange(design.Outputs.Where(output => output.Origin.Scope == 0)),
    };

    /// <summary>Has every node take one step, and gives the design's events to a sink under the given step number.</summary>
    public void Step(long step, IEventSink sink)
    {
        foreach (var (ring, value) in fromBench)
        {
            ring.Send(value);
        }

        long goal = nodes[0].Step + 1;
        for (bool isDone = false; !isDone;)
        {
            bool moved = false;
            isDone = true;
            foreach (var node in nodes)
            {
                moved |= node.Turn();
                isDone &= node.Step == goal;
            }

            if (!moved)
            {
                throw new UnreachableException("The nodes wait for each other, though their dependencies have no loop.");
            }
        }

        toBench.ForEach(ring => ring.Dequeue());
        for (var events = nodes[0].Events; events.TryPeek(out var oldest); events.Dequeue())
        {
            sink.Accept(step, (int)oldest[1], oldest[EventLayout.HeaderWords..]);
        }
    }

    private void AddNode(Netlist netlist, IEngine engine, ImmutableArray<Inlet> inlets, IEnumerable<(Inlet Channel, IEnumerable<int> Needs)> outputs)
    {
        ImmutableArray<Outlet> outlets =
        [
            .. outputs.Select(output => new Outlet(output.Channel.Channel, (TokenRing)output.Channel.Receiver, [.. output.Needs, inlets.Length - 1])),
        ];
        nodes.Add(new LiBdnNode(netlist, engine, inlets, outlets, new EventQueue(netlist, doorbell, doorbell), long.MaxValue));
    }

    private Inlet Channel(int width) => new(channels++, new TokenRing(new ChannelShape(Bits.WordCount(width), Depth: 1, []), doorbell, doorbell));

    private Inlet FromBench(ulong[] value)
    {
        var inlet = Channel(value.Length * Bits.WordWidth);
        fromBench.Add(((TokenRing)inlet.Receiver, value));
        return inlet;
    }
}
