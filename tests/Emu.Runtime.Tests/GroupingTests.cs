using Emu.Planning;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;
using Emu.Runtime.Running;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests;

public sealed class GroupingTests
{
    [Fact]
    public void Work_is_spread_evenly_and_leaves_no_bin_empty()
    {
        Assert.Equal([0, 1, 1, 1], Grouping.Of([9, 3, 3, 3], [], 2).ToArray());
        Assert.Equal([0, 1, 2], Grouping.Of([5, 0, 0], [], 3).ToArray());
    }

    [Fact]
    public void Two_small_partitions_that_talk_still_get_a_node_each_beside_an_empty_top()
    {
        var design = Designs.RoundTrip();
        var plan = Planner.Cut(design, Assignment.AtInstances(design, Designs.Cut));

        var placement = Job.Unsized(plan, RunGoal.Endless, new RunOptions { Nodes = 2 }).Placement;

        Assert.NotEqual(placement[Designs.A], placement[Designs.B]);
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
