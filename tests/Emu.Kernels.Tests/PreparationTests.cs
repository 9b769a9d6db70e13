using Emu.Kernels.Lanes;
using Emu.Kernels.Preparation;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Testing;

namespace Emu.Kernels.Tests;

/// <summary>Rewrites make a netlist smaller, and keep its meaning.</summary>
public sealed class PreparationTests
{
    private readonly NetlistBuilder builder = new();

    private Logic Logic => builder.Logic;

    [Fact]
    public void A_mux_whose_select_is_decided_on_every_way_to_it_is_bypassed()
    {
        var (outer, inner, data) = (builder.AddInput("outer", 1), builder.AddInput("inner", 1), builder.AddInput("data", 8));
        var held = builder.AddRegister("held", 8);
        var branch = Logic.Mux(outer, Logic.Mux(inner, data, Logic.Zero(8)), Logic.Zero(8));
        builder.SetNext(held, Logic.Mux(outer, Logic.Mux(inner, branch, held), Logic.Not(held)));

        Assert.Equal(2, Muxes(Rewritten(Simplification.Apply)));
    }

    [Fact]
    public void A_mux_that_another_way_reaches_undecided_stays()
    {
        var (select, data) = (builder.AddInput("select", 1), builder.AddInput("data", 8));
        var held = builder.AddRegister("held", 8);
        var sum = Logic.Add(held, Logic.Mux(select, data, Logic.Not(data)));
        builder.SetNext(held, Logic.Mux(select, sum, held));
        builder.AddOutput("sum", sum);

        Assert.Equal(2, Muxes(Rewritten(Simplification.Apply)));
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 3)]
    public void Writes_to_one_row_are_joined_unless_another_comes_between(bool isInterrupted, int writes)
    {
        int memory = builder.AddMemory("rows", 16, 3);
        var (row, otherRow) = (builder.AddInput("row", 2), builder.AddInput("other", 2));
        for (int port = 0; port < 4; port++)
        {
            var (enable, data, mask) = (builder.AddInput($"enable{port}", 1), builder.AddInput($"data{port}", 16), builder.AddInput($"mask{port}", 16));
            builder.AddWrite(memory, enable, isInterrupted && port == 1 ? otherRow : row, data, mask);
        }

        builder.AddOutput("read", builder.Read(memory, row));

        Assert.Equal(writes, Rewritten(WriteMerging.Apply).Writes.Length);
    }

    private static int Muxes(Netlist netlist) => netlist.Cells.Count(cell => cell.Kind == CellKind.Mux);

    private Netlist Rewritten(Func<Netlist, Netlist> pass)
    {
        var before = builder.Build();
        var after = pass(before);
        Assert.Equal(EngineTrace.Of(new Interpreter(before), before, 1, rounds: 1000), EngineTrace.Of(new Interpreter(after), after, 1, rounds: 1000));
        return after;
    }
}
