using Emu.Fpga.Boards;
using Emu.Planning;

namespace Emu.Fpga.Platforms;

/// <summary>The lanes that begin at a device, end at it, or pass through it.</summary>
/// <param name="Inputs">For each input of its partition, the lane, or null if the host sends it.</param>
/// <param name="Outputs">The same for each output.</param>
/// <param name="Through">The lanes that it only passes on, each with the number of the hop by which it leaves.</param>
/// <param name="Wires">All their pins.</param>
internal sealed record DeviceWiring(
    ImmutableArray<Lane?> Inputs, ImmutableArray<Lane?> Outputs, ImmutableArray<(Lane Lane, int Hop)> Through, ImmutableArray<BoardWire> Wires)
{
    public static DeviceWiring Of(Platform platform, ImmutableArray<Channel> channels, ImmutableArray<Lane> lanes, int device)
    {
        return new(
            LanesOf(channel => channel.Destination == device),
            LanesOf(channel => channel.Source == device),
            [.. lanes.SelectMany(lane => lane.Hops.Index().Skip(1).Where(hop => hop.Item.From == device).Select(hop => (lane, hop.Index)))],
            [.. lanes.SelectMany(lane => lane.WiresAt(platform, device))]);

        ImmutableArray<Lane?> LanesOf(Func<Channel, bool> isPort) =>
            [.. channels.Index().Where(entry => isPort(entry.Item)).Select(entry => lanes.FirstOrDefault(lane => lane.Number == entry.Index))];
    }

    public static DeviceWiring None(int inputs, int outputs) => new([.. new Lane?[inputs]], [.. new Lane?[outputs]], [], []);
}
