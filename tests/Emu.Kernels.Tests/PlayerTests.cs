using Emu.Kernels.Execution;
using Emu.Kernels.Jit;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;

namespace Emu.Kernels.Tests;

public sealed class PlayerTests
{
    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 100_000)]
    public void A_stop_takes_a_whole_design_back_to_its_start_but_not_a_partition(bool isPartition, long step)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var count = builder.AddRegister("count", 2);
        builder.SetNext(count, logic.Add(count, logic.Constant(2, 1)));
        builder.AddEffect(EffectKind.Finish, logic.Equal(count, logic.Constant(2, 3)), []);
        if (isPartition)
        {
            builder.AddOutput("count", count);
        }

        var netlist = builder.Build();
        using var player = new Player(new Scene(netlist, []), JitCompiler.Compile(Designs.Generate(netlist, 0)));

        player.Advance(100_000);

        Assert.Equal(step, player.Engine.Step);
    }
}
