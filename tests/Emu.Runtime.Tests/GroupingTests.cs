using Emu.Runtime.Partitions;

namespace Emu.Runtime.Tests;

public sealed class GroupingTests
{
    [Fact]
    public void Work_is_spread_evenly_and_leaves_no_bin_empty()
    {
        Assert.Equal([0, 1, 1, 1], Grouping.Of([9, 3, 3, 3], [], 2).ToArray());
        Assert.Equal([0, 1, 2], Grouping.Of([5, 0, 0], [], 3).ToArray());
    }

    [Theory]
    [InlineData(8, 2)]
    [InlineData(64, 4)]
    public void A_ring_is_dealt_in_arcs_however_it_is_numbered(int items, int bins)
    {
        int[] ring = [.. Enumerable.Range(0, items)];
        new Random(items).Shuffle(ring);
        Tie[] ties = [.. ring.Select((item, position) => new Tie(item, ring[(position + 1) % items], 10))];

        var chosen = Grouping.Of([.. ring.Select(_ => 100.0)], ties, bins);

        Assert.Equal(bins, ties.Count(tie => chosen[tie.One] != chosen[tie.Other]));
        Assert.All(chosen.CountBy(bin => bin), bin => Assert.Equal(items / bins, bin.Value));
    }
}
