using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning.Tests;

public sealed class AssignmentTests
{
    private static readonly Netlist Design = new NetlistBuilder().Build() with
    {
        Scopes = [new("top", -1, "top"), new("g[0].u_tile", 0, "tile"), new("u_core", 1, "core"), new("u_alu", 2, "alu"), new("u_ram", 1, "ram"), new("u_host", 0, "host")],
    };

    [Fact]
    public void An_instance_goes_with_the_nearest_cut_above_it()
    {
        var assignment = Assignment.AtInstances(Design, ["g[0].u_tile.u_core", "g[0].u_tile"]);

        Assert.Equal(["top", "g[0].u_tile.u_core", "g[0].u_tile"], assignment.Names.ToArray());
        Assert.Equal([0, 2, 1, 1, 2, 0], assignment.PartitionOfScope.ToArray());
    }

    [Theory]
    [InlineData("u_hots", "u_host")]
    [InlineData("g[1].u_tile", "g[0].u_tile")]
    [InlineData("top.g[0].u_tile", "g[0].u_tile")]
    [InlineData("u_alu", "g[0].u_tile.u_core.u_alu")]
    [InlineData("ram", "g[0].u_tile.u_ram")]
    public void An_unknown_instance_is_refused_with_the_nearest(string path, string nearest)
    {
        var mistake = Assert.Single(Assert.Throws<RefusalException>(() => Assignment.AtInstances(Design, [path])).Diagnostics);

        Assert.Equal(("EMU0401", $"cannot cut at '{path}': 'top' has no such instance"), (mistake.Id, mistake.Message));
        Assert.StartsWith($"did you mean '{nearest}'?", mistake.Help);
    }

    [Fact]
    public void A_flat_design_has_nothing_to_suggest() =>
        Assert.Contains("has no instances", Assert.Throws<RefusalException>(() => Assignment.AtInstances(new NetlistBuilder().Build(), ["u"])).Message);

    [Fact]
    public void A_repeated_instance_is_refused_once()
    {
        var refusal = Assert.Throws<RefusalException>(() => Assignment.AtInstances(Design, ["u_host", "u_host", "u_host"]));

        Assert.Equal("EMU0402", Assert.Single(refusal.Diagnostics).Id);
    }
}
