using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Runtime.RunAhead;

namespace Emu.Runtime.Tests.RunAhead;

public sealed class RewinderTests
{
    /// <summary>Each step logs a row and two words, holds an event of two words and a value, or changes an output.</summary>
    [Theory]
    [InlineData("memory", 8 << 20)]
    [InlineData("events", 2 << 20)]
    [InlineData("output", 2 << 20)]
    public void A_partition_stops_guessing_when_what_it_keeps_reaches_its_bound_and_can_still_go_back(string kept, int bytes)
    {
        const int Words = 32;
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var count = builder.AddRegister("count", 32, 1);
        builder.SetNext(count, logic.Add(count, logic.Constant(32, 1)));
        var wide = logic.Resize(count, 64 * Words);
        int memory = builder.AddMemory("rows", 64 * Words, 1024);
        builder.AddWrite(memory, logic.Bit(kept == "memory"), logic.Slice(count, 0, 10), wide);
        builder.AddEffect(EffectKind.Sample, logic.Bit(kept == "events"), [wide]);
        builder.AddOutput("out", kept == "output" ? wide : logic.Zero(1));
        var instruments = new Instruments(builder.Build());
        var netlist = instruments.Fit();
        using var engine = new Interpreter(netlist);
        instruments.Switch(engine, on: true);
        var rewinder = new Rewinder(instruments, new EventLayout(netlist), engine, [0]);
        long bound = bytes / (8 * Words);

        while (rewinder.CanAdvance && rewinder.Step < 2 * bound)
        {
            rewinder.Advance(long.MaxValue);
        }

        Assert.InRange(rewinder.Step, 0.9 * bound, 1.1 * bound);
        rewinder.Return(5);
        Assert.True(rewinder.CanAdvance);
        Assert.Equal((6, kept == "memory" ? 5 : 0, 0), (engine.ReadRegister(0), engine.ReadRow(memory, 5), engine.ReadRow(memory, 6)));
    }
}
