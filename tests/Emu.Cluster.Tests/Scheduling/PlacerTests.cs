using System.Numerics;
using Emu.Cluster.Scheduling;
using Emu.Planning;

namespace Emu.Cluster.Tests.Scheduling;

public sealed class PlacerTests
{
    [Fact]
    public void A_ring_in_any_order_is_cut_into_even_arcs()
    {
        int[] order = [.. Enumerable.Range(0, 64)];
        new Random(1).Shuffle(order);
        ImmutableArray<Channel> ring = [.. order.Select((partition, place) => Link(partition, order[(place + 1) % 64]))];

        var nodes = Placer.Place(Equal(64), ring, [2, 2, 2, 2]);

        Assert.Equal(4, ring.Count(channel => nodes[channel.Source] != nodes[channel.Destination]));
        Assert.All(nodes.CountBy(node => node), node => Assert.InRange(node.Value, 13, 19));
    }

    [Fact]
    public void Partitions_that_wait_for_each_other_stay_together_and_links_with_lookahead_are_cut_however_wide()
    {
        ImmutableArray<Channel> channels = [Link(0, 2), Link(2, 0), Link(1, 3), Link(3, 1), Link(0, 1, 4096, 31), Link(1, 0, 4096, 31)];

        var nodes = Placer.Place(Equal(4), channels, [2, 2]);

        Assert.True(nodes[0] == nodes[2] && nodes[1] == nodes[3] && nodes[0] != nodes[1]);
    }

    [Fact]
    public void Work_follows_the_cores()
    {
        var nodes = Placer.Place(Equal(40), [.. Enumerable.Range(0, 39).Select(partition => Link(partition, partition + 1))], [6, 2]);

        Assert.InRange(nodes.Count(node => node == 1), 4, 16);
    }

    [Fact]
    public void A_partition_stays_with_its_board() =>
        Assert.Equal(
            [0, 1, 1], Placer.Place([1, 1000, 1000], [Link(0, 1), Link(1, 0), Link(0, 2)], [8, 1], homes: [-1, 1, 1]).ToArray());

    [Fact]
    public void No_node_is_left_empty() => Assert.Equal([0, 1, 2], Placer.Place([1000, 1, 1], [Link(0, 1), Link(1, 2), Link(2, 0)], [64, 1, 1]).Order());

    private static long[] Equal(int partitions) => [.. Enumerable.Repeat(100L, partitions)];

    private static Channel Link(int source, int destination, int width = 8, int lookahead = 0) =>
        new(source, destination, width, []) { Preloaded = [.. new BigInteger[lookahead]] };
}
