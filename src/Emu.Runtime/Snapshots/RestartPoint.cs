using Emu.Netlists;
using Emu.Netlists.State;
using Emu.Runtime.Waves;

namespace Emu.Runtime.Snapshots;

/// <summary>
/// Where an execution begins. Nothing relies on a netlist's initial values, and preloaded tokens are computed from them, so
/// to go on from a later step is to run the same netlist with other initial values. No kernel is rebuilt for it.
/// </summary>
/// <param name="Step">The steps of the design that come before the engines' first.</param>
/// <param name="State">The design's state there, or null for its own initial one.</param>
internal sealed record RestartPoint(long Step, SavedState? State)
{
    public static RestartPoint Beginning { get; } = new(0, null);

    /// <summary>Takes the design, in any form that has not been cut and has no state beyond this.</summary>
    public Netlist ApplyTo(Netlist netlist)
    {
        if (State is null)
        {
            return netlist;
        }

        var names = new StateNames(netlist);
        var registers = State.Registers.ToDictionary(register => register.Name, register => register.Value);
        var memories = State.Memories.ToDictionary(memory => memory.Name, memory => memory.Contents);
        return netlist with
        {
            Registers = [.. netlist.Registers.Select(Restored)],
            Memories = [.. netlist.Memories.Select(memory => memory with { Contents = memories[names.Of(memory)] })],
        };

        Register Restored(Register register) =>
            SavedState.Includes(register) ? register with { Initial = registers[names.Of(register)] } : WaveProbes.AtStep(register, Step);
    }
}
