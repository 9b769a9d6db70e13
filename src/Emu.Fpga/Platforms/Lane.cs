using Emu.Fpga.Boards;
using Emu.Planning;

namespace Emu.Fpga.Platforms;

/// <summary>A lane's pins on one link: those for data, from the first, and then one for credits, which goes the other way.</summary>
internal sealed record LaneHop(int Link, int From, int To, int FirstPin);

/// <summary>The pins that one channel has to itself, from its device to another, and through any between.</summary>
/// <param name="Number">The channel's, in the plan.</param>
/// <param name="Channel">With its depth.</param>
/// <param name="Pins">For data. A token that is wider goes in several beats.</param>
/// <param name="Hops">In order.</param>
internal sealed record Lane(int Number, Channel Channel, int Pins, ImmutableArray<LaneHop> Hops)
{
    /// <summary>The start bit comes first.</summary>
    public int Beats => BeatsOf(Channel.Width, Pins);

    public static int BeatsOf(int width, int pins) => (width + pins) / pins;

    public static string PortOf(int link, int pin) => $"link{link}_pin{pin}";

    /// <summary>
    /// Routes the channels between devices, and shares out the pins: each round helps the lane with the most beats that can be helped.
    /// Null if some channel has no route, or not even one pin each way.
    /// </summary>
    public static ImmutableArray<Lane>? Route(Platform platform, ImmutableArray<Channel> channels)
    {
        var routes = platform.Devices.Select((_, device) => platform.RoutesFrom(device)).ToList();
        var wired = channels.Index().Where(entry => Math.Max(entry.Item.Source, entry.Item.Destination) < platform.Devices.Length).ToList();
        int[] spare = [.. platform.Links.Select(link => link.Pins)];
        int[] pins = new int[channels.Length];
        if (!wired.TrueForAll(entry => RouteOf(entry.Index) is not null && TryTake(entry.Index, 2)))
        {
            return null;
        }

        Array.Fill(pins, 1);
        var slowest = new PriorityQueue<int, (int, int)>(wired.Select(entry => (entry.Index, (-entry.Item.Width - 1, entry.Index))));
        while (slowest.TryDequeue(out int number, out _))
        {
            int width = channels[number].Width;
            int beats = BeatsOf(width, pins[number]);
            if (beats > 1 && BeatsOf(width, beats - 1) is var wanted && TryTake(number, wanted - pins[number]))
            {
                pins[number] = wanted;
                slowest.Enqueue(number, (-BeatsOf(width, wanted), number));
            }
        }

        int[] next = new int[spare.Length];
        return [.. wired.Select(entry => new Lane(entry.Index, entry.Item, pins[entry.Index], [.. HopsOf(entry.Index)]))];

        int[]? RouteOf(int number) => routes[channels[number].Source][channels[number].Destination];

        bool TryTake(int number, int count)
        {
            int[] route = RouteOf(number)!;
            if (Array.Exists(route, link => spare[link] < count))
            {
                return false;
            }

            foreach (int link in route)
            {
                spare[link] -= count;
            }

            return true;
        }

        IEnumerable<LaneHop> HopsOf(int number)
        {
            int at = channels[number].Source;
            foreach (int link in RouteOf(number)!)
            {
                int beyond = platform.Links[link].OtherThan(at);
                yield return new LaneHop(link, at, beyond, next[link]);
                at = beyond;
                next[link] += pins[number] + 1;
            }
        }
    }

    /// <summary>The host cycles from the register that sends a beat to the one that takes it.</summary>
    public int LatencyOn(Platform platform) => Hops.Sum(hop => platform.Links[hop.Link].Latency);

    /// <summary>The pins of one device that it uses.</summary>
    public IEnumerable<BoardWire> WiresAt(Platform platform, int device) =>
        from hop in Hops
        where hop.From == device || hop.To == device
        from pin in Enumerable.Range(hop.FirstPin, Pins + 1)
        let isCredit = pin == hop.FirstPin + Pins
        let receiver = isCredit ? hop.From : hop.To
        select new BoardWire(PortOf(hop.Link, pin), platform.Links[hop.Link].EndAt(device).Pads.ElementAtOrDefault(pin), receiver == device);
}
