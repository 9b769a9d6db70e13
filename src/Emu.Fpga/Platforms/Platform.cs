using Emu.Fpga.Boards;

namespace Emu.Fpga.Platforms;

/// <param name="Name">One word.</param>
/// <param name="Capacity">As its data sheet gives it.</param>
/// <param name="Megahertz">The fastest clock to plan for.</param>
/// <param name="Port">Its serial port on the host, if the file names one.</param>
internal sealed record Device(string Name, Footprint Capacity, double Megahertz, string? Port);

/// <summary>One end of a link: a device by its number, and the package's pin for each wire, if those are known.</summary>
internal sealed record LinkEnd(int Device, ImmutableArray<string> Pads);

/// <summary>Wires between two devices. Each carries one bit in each host cycle, in the direction that the plan gives it.</summary>
/// <param name="Near">One end.</param>
/// <param name="Far">The other.</param>
/// <param name="Pins">How many there are.</param>
/// <param name="Latency">The host cycles from a register at one end to one at the other; 1 for a plain wire.</param>
internal sealed record DeviceLink(LinkEnd Near, LinkEnd Far, int Pins, int Latency)
{
    public int OtherThan(int device) => Near.Device == device ? Far.Device : Near.Device;

    public LinkEnd EndAt(int device) => Near.Device == device ? Near : Far;
}

/// <summary>The link from each device to the host, one way.</summary>
internal sealed record HostPath(double BitsPerSecond, double Nanoseconds);

/// <summary>FPGAs of one family on one clock, and the links between them.</summary>
internal sealed record Platform(string Name, Family Family, ImmutableArray<Device> Devices, ImmutableArray<DeviceLink> Links, HostPath Host)
{
    public const string Software = "software";

    /// <summary>The share of a device's LUTs and flip-flops that a plan may take, since a full one cannot be routed.</summary>
    public required double Fill { get; init; }

    /// <summary>That of the slowest device in the file.</summary>
    public required double Megahertz { get; init; }

    /// <summary>What each device sits on. With none, there are no bitstreams.</summary>
    public Board? Board { get; init; }

    /// <summary>Whether the file vouches that all boards get one clock. Lanes have no synchronisers, and would pass wrong tokens unnoticed.</summary>
    public bool HasSharedClock { get; init; }

    public int WidestLink => Links.Select(link => link.Pins).DefaultIfEmpty().Max();

    public Footprint UsableOf(int device)
    {
        var all = Devices[device].Capacity;
        return all with { Luts = (long)(Fill * all.Luts), FlipFlops = (long)(Fill * all.FlipFlops) };
    }

    /// <summary>The device that is most overfull, if any is.</summary>
    public int? Overfull(IReadOnlyList<Footprint> used)
    {
        var (device, share) = Devices.Select((_, device) => used[device].ShareOf(UsableOf(device))).Index().MaxBy(entry => entry.Item);
        return share > 1 ? device : null;
    }

    public long CyclesIn(double nanoseconds) => (long)Math.Ceiling(nanoseconds * Megahertz / 1e3);

    /// <summary>The host cycles for which a token takes up the link to the host, with its channel's number and its count.</summary>
    public long HostBeats(int width) => CyclesIn((width + 24) * 1e9 / Host.BitsPerSecond);

    /// <summary>Its first devices, with at most this many pins of each link between them.</summary>
    public Platform Limited(int devices, int pins) => this with
    {
        Devices = Devices[..devices],
        Links =
        [
            .. Links.Where(link => Math.Max(link.Near.Device, link.Far.Device) < devices)
                .Select(link => link with { Pins = Math.Min(link.Pins, pins) }),
        ],
    };

    /// <summary>For each device, the links of the quickest way to it from one. Null if there is none.</summary>
    public int[]?[] RoutesFrom(int source)
    {
        var routes = new int[]?[Devices.Length];
        var frontier = new PriorityQueue<(int Device, int[] Route), (int Latency, int Order)>([((source, []), (0, 0))]);
        while (frontier.TryDequeue(out var way, out var cost))
        {
            if (routes[way.Device] is not null)
            {
                continue;
            }

            routes[way.Device] = way.Route;
            foreach (var (number, link) in Links.Index().Where(entry => entry.Item.EndAt(way.Device).Device == way.Device))
            {
                frontier.Enqueue((link.OtherThan(way.Device), [.. way.Route, number]), (cost.Latency + link.Latency, number));
            }
        }

        return routes;
    }
}
