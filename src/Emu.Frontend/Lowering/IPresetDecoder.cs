using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering;

/// <summary>One statement of an initial block in one instance: the scope of its wire, and the wire's name there.</summary>
internal readonly record struct StepName(int Scope, string Wire);

/// <summary>
/// Takes what the statements of <see cref="Import.StartupSteps"/> assign, none of which becomes part of the netlist.
/// The nets and registers are the builder's, and are to be read at once.
/// </summary>
internal interface IPresetDecoder
{
    /// <summary>The step puts a value in a register, from a bit upward.</summary>
    void Preset(StepName step, NetId register, int offset, NetId value, NetlistBuilder builder);

    void Preset(StepName step, MemoryWrite write, NetlistBuilder builder);
}
