using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Planning.Lookahead;

namespace Emu.Runtime.RunAhead;

/// <summary>
/// What a partition's netlist needs in order to run ahead on any engine, with its cycle loop inside the kernel: an effect that stops
/// it when an output changes, and one that gives the old row when a large memory is written. A register switches them on.
/// They come after the netlist's own registers and effects, which keep their numbers.
/// </summary>
/// <param name="bare">The netlist without them.</param>
internal sealed class Instruments(Netlist bare)
{
    public Netlist Bare => bare;

    /// <summary>For each effect after those of the outputs, the write that it logs.</summary>
    public ImmutableArray<int> LoggedWrites { get; } =
        [.. Enumerable.Range(0, bare.Writes.Length).Where(write => !Bookmark.Holds(bare.Memories[bare.Writes[write].Memory]))];

    public int FirstChangeEffect { get; } = bare.Effects.Length;

    public int FirstUndoEffect { get; } = bare.Effects.Length + bare.Outputs.Length;

    public Netlist Fit()
    {
        var builder = NetlistBuilder.Extending(bare);
        var logic = builder.Logic;
        var isOn = AddRegister(1);
        foreach (var token in bare.Outputs.Select(output => output.Net))
        {
            var last = AddRegister(logic.WidthOf(token));
            builder.SetNext(last, logic.Mux(isOn, token, last));
            builder.AddEffect(EffectKind.Finish, logic.And(isOn, logic.Not(logic.Equal(token, last))), [token]);
        }

        foreach (var write in LoggedWrites.Select(write => bare.Writes[write]))
        {
            // In the memory's own instance, equal instances stay equal, and go on sharing code.
            logic.Origin = bare.Memories[write.Memory].Origin;
            var row = builder.Read(write.Memory, write.Address);
            builder.AddEffect(EffectKind.Sample, logic.And(logic.Boundary(isOn), write.Enable), [row, write.Address]);
        }

        return builder.Build();

        NetId AddRegister(int width) => builder.AddRegister(HelperRegisters.NameFor(builder.Registers.Count), width);
    }

    /// <summary>The outputs' last tokens start at zero, as waveforms do.</summary>
    public void Switch(IEngine engine, bool on)
    {
        engine.WriteRegister(bare.Registers.Length, on ? 1 : 0);
        for (int output = 0; output < bare.Outputs.Length; output++)
        {
            engine.WriteRegister(bare.Registers.Length + 1 + output, 0);
        }
    }
}
