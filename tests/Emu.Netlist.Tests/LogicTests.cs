using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Testing;

namespace Emu.Netlists.Tests;

public sealed class LogicTests
{
    [Fact]
    public void Simplification_never_changes_the_trace()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var netlist = RandomNetlists.Generate(seed, ports: 2);
            var simplified = Rewriting.Apply(netlist, (logic, net, inputs) => logic.Copy(netlist[net], inputs), shareAcrossScopes: true);
            Invariants.Check(simplified, after: "simplification");
            Assert.Equal(EngineTrace.Of(new Interpreter(netlist), netlist, seed, 10),
                EngineTrace.Of(new Interpreter(simplified), simplified, seed, 10));
        }
    }

    [Fact]
    public void A_bit_depends_only_on_the_cell_that_drives_it()
    {
        var builder = new NetlistBuilder();
        var (a, b) = (builder.AddInput("a", 4), builder.AddInput("b", 4));
        var bus = builder.Logic.Resize(builder.Logic.Concat(a, b), 12, signed: true);
        builder.AddOutput("low", builder.Logic.Slice(bus, 1, 2));

        Assert.Equal(
            """
            %0:4 = Input a
            %1:2 = Slice %0 at 1
            output low = %1

            """,
            NetlistText.Print(Pruning.UnusedCells(builder.Build())));
    }

    [Fact]
    public void A_slice_of_a_long_concatenation_finds_its_parts()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        NetId[] rows = [.. Enumerable.Range(0, 100).Select(row => builder.AddInput($"row{row}", 3))];
        var all = logic.Concat(rows);

        Assert.Equal(rows, rows.Select((_, row) => logic.Slice(all, 3 * row, 3)));
        Assert.Equal(logic.Concat(logic.Slice(rows[97], 2, 1), rows[98], logic.Slice(rows[99], 0, 2)), logic.Slice(all, 293, 6));
    }

    [Fact]
    public void Instances_keep_their_own_cells_unless_sharing_is_asked_for()
    {
        foreach (bool share in new[] { false, true })
        {
            var builder = new NetlistBuilder(share);
            var input = builder.AddInput("a", 4);
            var first = builder.Logic.Not(input);
            builder.Logic.Origin = new Origin(builder.AddScope("u", 0, "m"));
            Assert.Equal(share, first == builder.Logic.Not(input));
        }
    }

    [Fact]
    public void A_constant_does_not_pass_a_boundary()
    {
        var logic = new Logic();
        var id = logic.Boundary(logic.Zero(8));
        Assert.Null(logic.ValueOf(logic.Equal(id, logic.Zero(8))));
        Assert.NotEqual(id, logic.Boundary(logic.Zero(8)));
    }

    [Fact]
    public void State_that_reaches_no_effect_or_output_is_pruned()
    {
        var builder = new NetlistBuilder();
        var (unseen, seen, feeder) = (builder.AddRegister("unseen", 4), builder.AddRegister("seen", 4), builder.AddRegister("feeder", 4));
        builder.SetNext(unseen, seen);
        builder.SetNext(seen, feeder);
        builder.AddOutput("out", seen);

        var pruned = Pruning.UnobservableState(builder.Build());

        Invariants.Check(pruned, after: "pruning");
        Assert.Equal(["seen", "feeder"], pruned.Registers.Select(register => register.Name));
    }
}
