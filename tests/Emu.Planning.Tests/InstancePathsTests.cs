using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning.Tests;

public sealed class InstancePathsTests
{
    private static readonly Netlist Design = new NetlistBuilder().Build() with
    {
        Scopes =
        [
            new("top", -1, "top"), new("u_host", 0, "host"),
            new("g[0].u_tile", 0, "tile"), new("g[0].u_link", 0, "link"),
            new("g[1].u_tile", 0, "tile"), new("g[1].u_link", 0, "link"),
            new("g[2].u_tile", 0, "tile"), new("g[2].u_link", 0, "link"),
            new("lane[0]", 6, "lane"), new("lane[1]", 6, "lane"), new("a+b", 0, "escaped"),
        ],
    };

    [Theory]
    [InlineData("u_host + g[1].u_link", 1, 5)]
    [InlineData("g[1]", 4, 5)]
    [InlineData("g", 2, 3, 4, 5, 6, 7)]
    [InlineData("g[1:2]", 4, 5, 6, 7)]
    [InlineData("g[2:0].u_tile", 2, 4, 6)]
    [InlineData("g[2:2].u_tile.lane[0:1]", 8, 9)]
    [InlineData("g[0]+g[0].u_tile", 2, 3)]
    [InlineData("a+b", 10)]
    public void A_text_names_instances(string text, params int[] scopes) => Assert.Equal(scopes, Find(text));

    [Theory]
    [InlineData("u_host+g[1:2]", 1, 4, 5, 6, 7)]
    [InlineData("g[0].u_tile+g[2].u_tile", 2, 6)]
    [InlineData("g[0:1].u_link+g[2].u_tile.lane[0:1]", 3, 5, 8, 9)]
    public void Instances_have_a_short_text(string text, params int[] scopes) => Assert.Equal(text, new InstancePaths(Design).Abbreviate(scopes));

    [Fact]
    public void Every_set_of_instances_is_read_back_from_its_text()
    {
        for (int set = 1; set < 1 << 9; set++)
        {
            int[] scopes = [.. Enumerable.Range(1, 9).Where(scope => ((set >> (scope - 1)) & 1) == 1)];

            Assert.Equal(scopes, Find(new InstancePaths(Design).Abbreviate(scopes)).Order());
        }
    }

    [Fact]
    public void A_partition_may_hold_several_instances()
    {
        var assignment = Assignment.AtInstances(Design, ["u_host+g[0]", "g[1:2].u_tile"]);

        Assert.Equal(["top", "u_host+g[0]", "g[1:2].u_tile"], assignment.Names.ToArray());
        Assert.Equal([0, 1, 1, 1, 2, 0, 2, 0, 2, 2, 0], assignment.PartitionOfScope.ToArray());
    }

    [Theory]
    [InlineData("g[1:999999999]", "cannot cut at 'g[3]'")]
    [InlineData("u_host+", "cannot cut at ''")]
    [InlineData("g[0:1],g[1:2]", "the cut names 'g[1].u_tile' more than once")]
    public void A_bad_set_is_refused_at_its_first_bad_member(string cut, string message) =>
        Assert.StartsWith(message, Assert.Single(Assert.Throws<RefusalException>(() => Assignment.AtInstances(Design, cut.Split(','))).Diagnostics).Message);

    private static List<int> Find(string text) => new InstancePaths(Design).Find(text, (path, _) => Assert.Fail($"'{path}' is unknown"));
}
