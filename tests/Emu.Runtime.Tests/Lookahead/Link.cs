using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;
using Emu.Runtime.Tests.Support;
using Emu.Testing;

namespace Emu.Runtime.Tests.Lookahead;

internal enum LinkStyle
{
    Registers,
    ShiftRegister,
    Array,
}

/// <summary>A delay line, in one of the ways that RTL has of writing it. Its registers start at random values.</summary>
internal sealed record Link(int Scope, int Length, LinkStyle Style = LinkStyle.Registers)
{
    /// <summary>Each puts its value in every stage while its net is at its level. The last has priority.</summary>
    public ImmutableArray<(NetId Net, bool Level, Func<int, BigInteger> Value)> Resets { get; init; } = [];

    public NetId? Enable { get; init; }

    /// <summary>Returns the stages, from the first.</summary>
    public NetId[] AddTo(NetlistBuilder builder, NetId input, Random random)
    {
        var logic = builder.In(Scope);
        int width = logic.WidthOf(input);
        string name = $"link{builder.Registers.Count}_{builder.Memories.Count}";
        return Style switch
        {
            LinkStyle.Registers => AddRegisters(builder, name, input, random),
            LinkStyle.ShiftRegister => AddShiftRegister(builder, name, input, RandomNetlists.Value(random, Length * width)),
            _ => AddArray(builder, name, input, random),
        };
    }

    private NetId[] AddRegisters(NetlistBuilder builder, string name, NetId input, Random random)
    {
        int width = builder.Logic.WidthOf(input);
        NetId[] stages = [.. Enumerable.Range(0, Length).Select(stage => builder.AddRegister($"{name}[{stage}]", width, RandomNetlists.Value(random, width)))];
        for (int stage = 0; stage < Length; stage++)
        {
            builder.SetNext(stages[stage], Controlled(builder.Logic, stages[stage], stage == 0 ? input : stages[stage - 1], value => value(stage)));
        }

        return stages;
    }

    private NetId[] AddShiftRegister(NetlistBuilder builder, string name, NetId input, BigInteger initial)
    {
        var logic = builder.Logic;
        int width = logic.WidthOf(input);
        var all = builder.AddRegister(name, Length * width, initial);
        var shifted = logic.Resize(logic.Concat(input, all), Length * width);
        builder.SetNext(all, Controlled(logic, all, shifted, value =>
            Enumerable.Range(0, Length).Aggregate(BigInteger.Zero, (sum, stage) => sum | (Bits.Truncate(value(stage), width) << (stage * width)))));
        return [.. Enumerable.Range(0, Length).Select(stage => logic.Slice(all, stage * width, width))];
    }

    private NetId[] AddArray(NetlistBuilder builder, string name, NetId input, Random random)
    {
        var logic = builder.Logic;
        int width = logic.WidthOf(input);
        var contents = new MemoryImage.Collector();
        var row = new ulong[Bits.WordCount(width)];
        for (int stage = 0; stage < Length; stage++)
        {
            Bits.ToWords(RandomNetlists.Value(random, width), row);
            contents.Add(stage, row);
        }

        int memory = builder.AddMemory(name, width, Length, contents: contents.ToImage());
        NetId[] stages = [.. Enumerable.Range(0, Length).Select(stage => builder.Read(memory, logic.Constant(32, stage)))];
        for (int stage = 0; stage < Length; stage++)
        {
            builder.AddWrite(memory, Enable ?? logic.Bit(true), logic.Constant(12, stage), stage == 0 ? input : stages[stage - 1]);
            foreach (var (net, level, value) in Resets)
            {
                builder.AddWrite(memory, level ? net : logic.Not(net), logic.Constant(12, stage), logic.Constant(width, value(stage)));
            }
        }

        return stages;
    }

    private NetId Controlled(Logic logic, NetId held, NetId shifted, Func<Func<int, BigInteger>, BigInteger> resetValue) =>
        Resets.Aggregate(Enable is NetId enable ? logic.Mux(enable, shifted, held) : shifted, (next, reset) =>
            logic.Mux(reset.Level ? reset.Net : logic.Not(reset.Net), logic.Constant(logic.WidthOf(held), resetValue(reset.Value)), next));
}
