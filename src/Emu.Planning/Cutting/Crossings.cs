using System.Collections;
using System.Numerics;
using Emu.Netlists;

namespace Emu.Planning.Cutting;

/// <summary>
/// Finds the bits that one partition computes and another reads, and groups them into channels.
/// A net's <i>level</i> is the most crossings on any path to it within a step. Bits share a channel when they agree in
/// source, destination and level. A channel then needs only channels of lower levels, so sharing never closes a loop,
/// and a registered cut, which is all at level zero, has one channel each way.
/// </summary>
internal sealed class Crossings
{
    private readonly Netlist netlist;
    private readonly Ownership ownership;
    private readonly Drivers drivers;
    private readonly int[] levels;
    private readonly Dictionary<Route, HashSet<BitRange>> crossings = [];

    public Crossings(Netlist netlist, Ownership ownership)
    {
        this.netlist = netlist;
        this.ownership = ownership;
        drivers = new Drivers(netlist);
        levels = new int[netlist.Cells.Length];
        foreach (var (index, cell) in netlist.Cells.Index())
        {
            int owner = ownership.OwnerOf(new NetId(index));
            foreach (var input in owner == Ownership.Nobody ? [] : cell.Inputs)
            {
                levels[index] = Math.Max(levels[index], Read(input, owner));
            }
        }

        for (int partition = 0; partition < ownership.Partitions; partition++)
        {
            foreach (var root in ownership.RootsOf(netlist, partition))
            {
                Read(root, partition);
            }
        }
    }

    public ImmutableArray<Channel> ToChannels()
    {
        Route[] routes = [.. crossings.Keys.OrderBy(route => (route.Level, route.Source, route.Destination))];
        var incoming = Enumerable.Range(0, routes.Length).ToLookup(channel => routes[channel].Destination);
        var waits = FindWaits(incoming.SelectMany(channels => channels.Index()).ToDictionary(port => routes[port.Item], port => port.Index));
        return [.. routes.Select(route =>
        {
            var pieces = Join(crossings[route]);
            byte[] waited = pieces.Aggregate(BigInteger.Zero, (all, piece) => all | waits[piece.Net.Index]).ToByteArray();
            var ports = new BitArray(waited);
            var needs = incoming[route.Source].Take(ports.Length).Where((_, port) => ports[port]);
            return new Channel(route.Source, route.Destination, pieces.Sum(piece => piece.Width), [.. needs]) { Pieces = pieces };
        })];
    }

    /// <summary>The same bits, in order, each once, in the fewest ranges.</summary>
    private static ImmutableArray<BitRange> Join(IEnumerable<BitRange> ranges)
    {
        var joined = new List<BitRange>();
        foreach (var range in ranges.OrderBy(range => (range.Net.Index, range.Offset)))
        {
            if (joined is [.., var last] && last.Net == range.Net && range.Offset <= last.End)
            {
                joined[^1] = last with { Width = Math.Max(last.End, range.End) - last.Offset };
            }
            else
            {
                joined.Add(range);
            }
        }

        return [.. joined];
    }

    /// <summary>Notes what must cross for a partition to read a net, and returns the level at which it has all of it.</summary>
    private int Read(NetId net, int reader)
    {
        int level = 0;
        foreach (var (bits, _) in drivers.Of(net))
        {
            if (RouteOf(bits.Net, reader) is Route route)
            {
                if (!crossings.TryGetValue(route, out var ranges))
                {
                    ranges = crossings[route] = [];
                }

                ranges.Add(bits);
                level = Math.Max(level, route.Level + 1);
            }
            else
            {
                level = Math.Max(level, levels[bits.Net.Index]);
            }
        }

        return level;
    }

    private Route? RouteOf(NetId driver, int reader)
    {
        int owner = ownership.OwnerOf(driver);
        return owner == Ownership.Nobody || owner == reader ? null : new Route(owner, reader, levels[driver.Index]);
    }

    /// <summary>For each cell, the channels that it waits for, as one bit for each channel into its partition.</summary>
    private BigInteger[] FindWaits(Dictionary<Route, int> ports)
    {
        var waits = new BigInteger[levels.Length];
        for (var net = new NetId(0); net.Index < waits.Length; net = new NetId(net.Index + 1))
        {
            foreach (var input in levels[net.Index] > 0 ? netlist[net].Inputs : [])
            {
                foreach (var (bits, _) in drivers.Of(input))
                {
                    waits[net.Index] |= RouteOf(bits.Net, ownership.OwnerOf(net)) is Route route
                        ? BigInteger.One << ports[route]
                        : waits[bits.Net.Index];
                }
            }
        }

        return waits;
    }

    private readonly record struct Route(int Source, int Destination, int Level);
}
