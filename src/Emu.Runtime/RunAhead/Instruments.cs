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

    /// <summary>For each effect after those of the outputs, the row that it logs. Writes of a word's bytes share one.</summary>
    public ImmutableArray<(int Memory, NetId Address)> LoggedRows { get; } =
        [.. bare.Writes.Where(write => !Bookmark.Holds(bare.Memories[write.Memory])).Select(write => (write.Memory, write.Address)).Distinct()];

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

        var enables = bare.Writes.ToLookup(write => (write.Memory, write.Address), write => write.Enable);
        foreach (var (memory, address) in LoggedRows)
        {
            // In the memory's own instance, equal instances stay equal, and go on sharing code.
            logic.Origin = bare.Memories[memory].Origin;
            var logs = logic.Boundary(isOn);

            // Were this the design's own read of the row, that would be needed for two reasons, and lanes would make it in every step.
            var row = builder.Read(memory, logic.Mux(logs, address, logic.Zero(logic.WidthOf(address))));
            builder.AddEffect(EffectKind.Sample, logic.And(logs, enables[(memory, address)].Aggregate(logic.Or)), [row, address]);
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
