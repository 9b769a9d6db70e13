using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;
using Emu.Testing;

namespace Emu.Planning.Tests;

public sealed class PlannerTests
{
    private const int A = 1;
    private const int B = 2;

    private readonly NetlistBuilder builder = new();

    public PlannerTests()
    {
        builder.AddScope("a", 0, "m");
        builder.AddScope("b", 0, "m");
    }

    [Fact]
    public void A_registered_cut_has_one_channel_each_way()
    {
        var (first, second, back) = (Register(A, 8), Register(A, 70), Register(B, 3));
        Keep(B, In(A).Not(first));
        Keep(B, second);
        Keep(A, back);

        Assert.Equal(["1>2 78 []", "2>1 3 []"], Channels());
    }

    [Fact]
    public void A_path_that_goes_back_and_forth_gets_a_channel_for_each_crossing()
    {
        var net = Register(A, 8);
        foreach (int scope in new[] { B, A, B })
        {
            net = In(scope).Add(net, Register(scope, 8));
        }

        Keep(A, net);

        Assert.Equal(["1>2 8 []", "2>1 8 [0]", "1>2 8 [1]", "2>1 8 [2]"], Channels());
    }

    [Fact]
    public void Only_the_bits_that_are_read_cross_and_each_once()
    {
        var wide = Register(A, 64);
        var logic = In(B);
        Keep(B, logic.Slice(wide, 4, 8));
        Keep(B, logic.Resize(logic.Slice(wide, 8, 8), 40, signed: true));
        Keep(B, logic.Slice(logic.Boundary(wide), 60, 1));

        Assert.Equal([new(wide, 4, 12), new(wide, 60, 1)], Assert.Single(Cut().Channels).Pieces.ToArray());
    }

    [Fact]
    public void Constants_top_inputs_and_wiring_are_copied_and_not_sent()
    {
        var value = Register(A, 8);
        var logic = In(0);
        Keep(B, logic.Boundary(logic.Concat(value, logic.Constant(8, 5), builder.AddInput("pin", 4))));

        Assert.Equal(["1>2 8 []"], Channels());
        Assert.Empty(Cut().Partitions[0].Netlist.Cells);
    }

    [Fact]
    public void A_bit_does_not_depend_on_its_neighbours_in_a_vector()
    {
        var bus = In(A).Boundary(In(A).Concat(Register(A, 4), Register(B, 4)));
        Keep(B, In(A).Not(In(A).Slice(bus, 0, 4)));

        Assert.Equal(["1>2 4 []"], Channels());
    }

    [Fact]
    public void A_memory_keeps_all_its_ports()
    {
        var address = Register(B, 4);
        In(A);
        int memory = builder.AddMemory("ram", 16, 16);
        var logic = In(B);
        builder.AddWrite(memory, logic.Bit(true), address, Register(B, 16));
        Keep(B, builder.Read(memory, address));

        Assert.Equal(["2>1 20 []", "1>2 16 [0]"], Channels());
        Assert.Equal([0, 1, 0], Cut().Partitions.Select(partition => partition.Netlist.Writes.Length));
    }

    [Fact]
    public void Identical_instances_stay_identical_behind_their_boundaries()
    {
        var shared = Register(0, 8);
        foreach (int scope in new[] { A, B })
        {
            var logic = In(scope);
            var sum = logic.Add(logic.Boundary(logic.Constant(8, scope - 1)), logic.Boundary(shared));
            Keep(scope, logic.Xor(sum, Register(scope, 8)));
        }

        var kinds = Cut().Partitions.Select(partition => partition.Netlist.Cells.Select(cell => cell.Kind).ToArray()).ToArray();
        Assert.Equal([CellKind.Input, CellKind.Constant, CellKind.Boundary, CellKind.Boundary, CellKind.Add, CellKind.Register, CellKind.Xor], kinds[A]);
        Assert.Equal(kinds[A], kinds[B]);
    }

    [Fact]
    public void Random_plans_are_well_formed_and_have_no_loop()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            var design = RandomNetlists.Generate(seed, ports: 2);
            var plan = CutEverywhere(design);
            foreach (var (index, partition) in plan.Partitions.Index())
            {
                Invariants.Check(partition.Netlist, after: "cutting");
                Assert.Equal(plan.Channels.Where(channel => channel.Destination == index).Select(channel => channel.Width), partition.Netlist.Inputs.Select(input => input.Width));
                Assert.Equal(partition.Effects.Order(), partition.Effects);
            }

            Assert.All(plan.Channels.Index(), channel =>
                Assert.All(channel.Item.Needs, need => Assert.True(need < channel.Index && plan.Channels[need].Destination == channel.Item.Source)));
            Assert.Equal(design.Registers.Length, plan.Partitions.Sum(partition => partition.Netlist.Registers.Length));
        }
    }

    [Fact]
    public void Half_a_million_cells_in_long_chains_are_cut_in_256()
    {
        const int Tiles = 256;
        var logic = builder.Logic;
        var link = Register(0, 32);
        for (int tile = 0; tile < Tiles; tile++)
        {
            int scope = builder.AddScope($"tile{tile}", 0, "tile");
            var state = Register(scope, 32);
            var net = logic.Boundary(link);
            for (int cell = 0; cell < 2000; cell++)
            {
                net = logic.Verbatim(CellKind.Multiply, 32, [net, state]);
            }

            builder.SetNext(state, net);
            link = state;
        }

        var plan = CutEverywhere(builder.Build());
        Assert.Equal(Tiles, plan.Channels.Length);
        Assert.Equal(2003, plan.Partitions[^1].Netlist.Cells.Length);
    }

    [Fact]
    public void The_bits_of_a_channel_have_their_names_from_the_source()
    {
        var count = Register(A, 8);
        var logic = In(A);
        var (named, unnamed) = (logic.Add(count, count), logic.Not(count));
        builder.AddSignal("bus", logic.Concat(logic.Zero(4), named));
        Keep(B, logic.Concat(logic.Slice(count, 2, 1), logic.Slice(named, 0, 3), unnamed));

        Assert.Equal("a.r0[2], a.bus[6:4], a.<logic at top.sv:3>", new SignalNames(builder.Build()).Describe(Cut().Channels[0]));
    }

    private static Plan CutEverywhere(Netlist design) =>
        Planner.Cut(design, Assignment.AtInstances(design, [.. Enumerable.Range(1, design.Scopes.Length - 1).Select(design.PathOf)]), lookahead: false);

    private Plan Cut() => CutEverywhere(builder.Build());

    private IEnumerable<string> Channels() =>
        Cut().Channels.Select(channel => $"{channel.Source}>{channel.Destination} {channel.Width} [{string.Join(',', channel.Needs)}]");

    private Logic In(int scope)
    {
        builder.Logic.Origin = new Origin(scope, new SourceSpan("top.sv", 3));
        return builder.Logic;
    }

    private NetId Register(int scope, int width)
    {
        In(scope);
        return builder.AddRegister($"r{builder.Registers.Count}", width);
    }

    private void Keep(int scope, NetId net) => builder.SetNext(Register(scope, builder.Logic.WidthOf(net)), net);
}
