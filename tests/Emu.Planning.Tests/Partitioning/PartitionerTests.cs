using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Planning.Partitioning;
using Emu.Testing;

namespace Emu.Planning.Tests.Partitioning;

public sealed class PartitionerTests
{
    [Theory]
    [InlineData(64, 2)]
    [InlineData(64, 3)]
    [InlineData(64, 8)]
    [InlineData(16, 3)]
    [InlineData(4, 3)]
    [InlineData(4, 4)]
    public void A_ring_falls_into_even_arcs_of_whole_tiles(int tiles, int count)
    {
        var design = Sketch.Ring(tiles);
        var division = Divide(design, count);
        int[] homes = TileHomes(division);

        Assert.Equal(count, homes.Where((home, tile) => home != homes[(tile + 1) % tiles]).Count());
        Assert.All(homes.CountBy(home => home), arc => Assert.InRange(arc.Value, tiles / count, (tiles + count - 1) / count));
        Assert.Equal(division.Assignment.PartitionOfScope.ToArray(), Assignment.AtInstances(design, division.Cut!.Value).PartitionOfScope);
    }

    [Fact]
    public void Of_cuts_that_balance_alike_the_one_through_long_chains_wins()
    {
        var division = Divide(Sketch.Ring(16, latency: tile => tile is 2 or 10 ? 8 : 1, cells: 1000), 2);
        int[] homes = TileHomes(division);

        Assert.Equal([2, 10], Enumerable.Range(0, 16).Where(tile => homes[tile] != homes[(tile + 1) % 16]));
        Assert.InRange(division.Estimate!.Exchange, 0, PartitionRequest.ThreadHop / 2);
    }

    [Fact]
    public void Idle_tiles_weigh_little()
    {
        var design = Sketch.Ring(32);
        var costs = StaticCosts.Of(design).Zip(design.Cells, (cost, cell) => cell.Origin.Scope <= 8 ? cost : cost / 100);

        int[] homes = TileHomes(Partitioner.Divide(design, new PartitionRequest(2) { CellCosts = [.. costs] }));

        Assert.Equal([2, 2], homes.Take(4).CountBy(home => home).Select(busy => busy.Value));
    }

    [Fact]
    public void Equal_groups_of_equal_tiles_are_opened_and_their_tiles_are_not()
    {
        var sketch = new Sketch();
        for (int group = 0; group < 3; group++)
        {
            int parent = sketch.Enter($"group[{group}]", "group");
            for (int tile = 0; tile < 4; tile++)
            {
                sketch.Enter($"tile[{tile}]", "tile", parent);
                var state = sketch.Register();
                sketch.Builder.SetNext(state, sketch.Churn(state, state, 2000));
            }
        }

        var division = Divide(sketch.Builder.Build(), 2);

        Assert.Equal(0, division.Estimate!.Imbalance);
        Assert.DoesNotContain(division.Design.Scopes, scope => scope.Name.Length == 0);
    }

    [Theory]
    [InlineData(2, PartitionRequest.ThreadHop)]
    [InlineData(3, PartitionRequest.NodeHop)]
    [InlineData(7, PartitionRequest.ThreadHop)]
    public void A_flat_design_is_balanced_and_no_combinational_path_crosses(int count, double hop)
    {
        var design = Sketch.Mesh(30);
        var plan = Cut(Partitioner.Divide(design, new PartitionRequest(count) { Hop = hop }));
        double[] loads = [.. plan.Partitions.Select(partition => StaticCosts.Of(partition.Netlist).Sum())];

        Assert.Equal(count, loads.Length);
        Assert.InRange(loads.Max() / loads.Average(), 1, 1.1);
        Assert.All(plan.Channels, channel => Assert.Empty(channel.Needs));
        Assert.InRange(plan.Channels.Sum(channel => channel.Pieces.Length), 1, 100 * count);
    }

    [Fact]
    public void Small_logic_between_two_halves_is_copied()
    {
        var sketch = new Sketch();
        int[] halves = [sketch.Enter("a", "a"), sketch.Enter("b", "b")];
        var states = Array.ConvertAll(halves, half => In(half).Register());
        sketch.Enter("arbiter", "arbiter");
        var grant = sketch.Churn(states[0], states[1], 3);
        foreach (var (half, state) in halves.Zip(states))
        {
            sketch.Builder.SetNext(state, In(half).Churn(grant, state, 500));
        }

        var division = Divide(sketch.Builder.Build(), 2);
        var plan = Cut(division);

        Assert.Equal(3, division.Estimate!.Copies);
        Assert.Equal(["r0", "r1"], plan.Channels.Select(new SignalNames(division.Design).Describe).Select(name => name[2..]).Order());
        Assert.Null(division.Cut);

        Sketch In(int scope)
        {
            sketch.Logic.Origin = new Origin(scope);
            return sketch;
        }
    }

    [Fact]
    public void A_large_flat_design_is_cut_in_many()
    {
        var division = Divide(Sketch.Mesh(170, cellsEach: 4), 16);

        Assert.InRange(division.Estimate!.Imbalance, 0, 0.1);
        Assert.Equal(16, Cut(division).Partitions.Length);
    }

    [Fact]
    public void The_divided_design_behaves_as_the_original_under_the_same_names()
    {
        int copies = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            var design = RandomNetlists.Generate(seed, ports: seed % 3);
            var division = Divide(design, 2 + (seed % 5));
            Invariants.Check(division.Design, after: "partitioning");
            copies += division.Estimate!.Copies;

            Assert.Equal(Trace(design, seed), Trace(division.Design, seed));
            Assert.Equal(Names(design), Names(division.Design));
            Assert.Equal(2 + (seed % 5), division.Assignment.Names.Distinct().Count());
        }

        Assert.NotEqual(0, copies);

        static List<string> Trace(Netlist design, int seed) => EngineTrace.Of(new Interpreter(design), design, seed, rounds: 8);

        static IEnumerable<string> Names(Netlist design) =>
            design.Registers.Select(register => design.PathOf(register.Origin.Scope, register.Name))
                .Concat(design.Memories.Select(memory => design.PathOf(memory.Origin.Scope, memory.Name)))
                .Concat(design.Effects.Select(effect => design.PathOf(effect.Origin.Scope)));
    }

    [Fact]
    public void Equal_requests_give_equal_cuts()
    {
        var (first, second) = (Divide(RandomNetlists.Generate(1, cells: 1500), 5), Divide(RandomNetlists.Generate(1, cells: 1500), 5));

        Assert.Equal(first.Assignment.PartitionOfScope.ToArray(), second.Assignment.PartitionOfScope);
        Assert.Equal(first.Design.Cells.Select(cell => cell.Origin), second.Design.Cells.Select(cell => cell.Origin));
    }

    [Fact]
    public void Pinned_instances_stay_and_the_rest_make_up_for_them()
    {
        var division = Partitioner.Divide(Sketch.Ring(16), new PartitionRequest(2) { Pins = [new("g[0:2]+g[9].u_tile", 1), new("g[3]", 0)] });
        int[] homes = TileHomes(division);

        Assert.Equal([1, 1, 1, 0, 1], [.. homes[..4], homes[9]]);
        Assert.Equal(8, homes.Sum());
    }

    [Fact]
    public void All_state_of_a_pinned_instance_is_in_its_partition_but_for_pins_inside_it()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var design = RandomNetlists.Generate(seed);
            string[] pinned = [design.PathOf(2), design.PathOf(5)];
            var byHand = Assignment.AtInstances(design, pinned);

            var division = Partitioner.Divide(design, new PartitionRequest(3) { Pins = [new(pinned[0], 1), new(pinned[1], 2)] });

            Assert.All(design.Registers.Zip(division.Design.Registers).Where(register => byHand.PartitionOf(register.First.Origin) > 0), register =>
                Assert.Equal(byHand.PartitionOf(register.First.Origin), division.Assignment.PartitionOf(register.Second.Origin)));
        }
    }

    [Theory]
    [InlineData("g[1].u_til", 0, "EMU0412: cannot pin 'g[1].u_til': 'top' has no such instance\n  help: did you mean 'g[1].u_tile'?")]
    [InlineData("g[1]", 2, "EMU0413: cannot pin 'g[1]' to partition 2: there are only 2")]
    [InlineData("g[0:1]", 1, "EMU0414: 'g[0].u_tile' is pinned to both partition 0 and partition 1")]
    public void A_bad_pin_is_refused(string path, int partition, string message)
    {
        var request = new PartitionRequest(2) { Pins = [new("g[0]", 0), new(path, partition)] };

        var refusal = Assert.Throws<RefusalException>(() => Partitioner.Divide(Sketch.Ring(4), request));

        Assert.StartsWith($"error {message}", Assert.Single(refusal.Diagnostics).ToString());
    }

    [Fact]
    public void A_cut_that_will_not_pay_is_made_with_a_notice()
    {
        var design = Sketch.Ring(8, cells: 5000);
        var onNodes = Partitioner.Divide(design, new PartitionRequest(2) { Hop = PartitionRequest.NodeHop });

        Assert.Empty(Divide(design, 2).Notices);
        Assert.StartsWith("notice EMU0410: cutting into 2 is unlikely to pay", Assert.Single(onNodes.Notices).ToString());
        Assert.Equal(4, TileHomes(onNodes).Sum());
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(2, 2)]
    public void A_design_with_too_few_parts_gets_fewer_partitions(int registers, int partitions)
    {
        var sketch = new Sketch();
        for (int register = 0; register < registers; register++)
        {
            sketch.Register();
        }

        var division = Divide(sketch.Builder.Build(), 5);

        Assert.Equal(partitions, Cut(division).Partitions.Length);
        Assert.Equal("EMU0411", division.Notices[0].Id);
    }

    private static Division Divide(Netlist design, int count) => Partitioner.Divide(design, new PartitionRequest(count));

    private static Plan Cut(Division division) => Planner.Cut(division.Design, division.Assignment);

    private static int[] TileHomes(Division division) =>
        [.. division.Assignment.PartitionOfScope.Where((_, scope) => division.Design.Scopes[scope].Module == "tile")];
}
