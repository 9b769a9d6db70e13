using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;
using Emu.Planning;
using Emu.Planning.Rates;

namespace Emu.Fpga.Mapping;

/// <summary>
/// The generated hardware as a timed marked graph, in host cycles, register for register. A partition fires when it takes a step.
/// A channel fires twice: when its token is offered to the relay station, and when its first beat is sent.
/// </summary>
/// <param name="platform">Its devices are the first partitions.</param>
/// <param name="machines">For each device.</param>
/// <param name="softwareCycles">For a step of the partition after those, if there is one.</param>
internal sealed class HostCycleModel(Platform platform, ImmutableArray<Machine> machines, long softwareCycles)
{
    private const int RelaySlots = 2;

    private int Partitions => machines.Length + 1;

    /// <summary>The host cycles for a step, and the channels in the loop that sets them.</summary>
    public (double Period, ImmutableArray<int> Critical) Predict(ImmutableArray<Channel> channels, ImmutableArray<Lane> lanes)
    {
        int[] inputs = PortNumbers(channels, channel => channel.Destination);
        int[] outputs = PortNumbers(channels, channel => channel.Source);
        var wired = lanes.ToDictionary(lane => lane.Number);
        List<Arc> arcs = [.. Enumerable.Range(0, Partitions).Select(partition => new Arc(partition, partition, 1, Delay(partition, null, null)))];
        foreach (var (number, channel) in channels.Index())
        {
            var (source, destination, _, needs) = channel;
            var (offer, send) = (OfferOf(number), OfferOf(number) + 1);
            var (beats, latency) = CrossingOf(number);
            arcs.Add(new(source, offer, 1, Delay(source, null, outputs[number])));
            arcs.AddRange(needs.Select(need => Arrival(need, offer, Delay(source, inputs[need], outputs[number]))));
            arcs.Add(new(offer, source, 0, 0));
            arcs.Add(new(offer, send, 0, 1));
            arcs.Add(new(send, send, 1, beats));
            arcs.Add(new(send, offer, RelaySlots, beats));
            arcs.Add(Arrival(number, destination, Delay(destination, inputs[number], null)));
            arcs.Add(new(destination, send, channel.Depth!.Value, latency + 1));
        }

        var critical = new MarkedGraph(OfferOf(channels.Length), [.. arcs]).CriticalCircuit()!;
        var passed = critical.Arcs.Select(arc => arcs[arc].From).Where(node => node >= Partitions).Select(node => (node - Partitions) / 2);
        return (critical.Period.Value, [.. passed.Distinct()]);

        (long Beats, long Latency) CrossingOf(int number) => wired.TryGetValue(number, out var lane)
            ? (lane.Beats, lane.LatencyOn(platform))
            : (platform.HostBeats(channels[number].Width), platform.CyclesIn(platform.Host.Nanoseconds));

        // A FIFO of more than two tokens reads ahead, which takes a cycle.
        Arc Arrival(int number, int node, long further)
        {
            var (beats, latency) = CrossingOf(number);
            int preloaded = channels[number].Preloaded.Length;
            return new(OfferOf(number) + 1, node, preloaded, beats + latency + (preloaded + channels[number].Depth > 2 ? 2 : 1) + further);
        }
    }

    private static int[] PortNumbers(ImmutableArray<Channel> channels, Func<Channel, int> end)
    {
        var counts = new Dictionary<int, int>();
        int[] ports = new int[channels.Length];
        foreach (var (number, channel) in channels.Index())
        {
            ports[number] = counts.GetValueOrDefault(end(channel));
            counts[end(channel)] = ports[number] + 1;
        }

        return ports;
    }

    private int OfferOf(int channel) => Partitions + (2 * channel);

    private long Delay(int partition, int? input, int? output) =>
        partition < machines.Length ? machines[partition].DelayBetween(input, output) : Math.Max(1, softwareCycles);
}
