using System.Runtime.InteropServices;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Runtime.Snapshots;

/// <summary>Reads the state of one netlist, again and again. Its names cost more than its values, so all readings share them.</summary>
internal sealed class StateReader
{
    private readonly Netlist netlist;
    private readonly (int Index, StateName Name, int Width)[] registers;
    private readonly StateName[] memories;

    public StateReader(Netlist netlist)
    {
        this.netlist = netlist;
        var names = new StateNames(netlist);
        registers = [.. netlist.Registers.Index()
            .Where(entry => SavedState.Includes(entry.Item))
            .Select(entry => (entry.Index, names.Of(entry.Item), entry.Item.Width))];
        memories = [.. netlist.Memories.Select(names.Of)];
    }

    /// <summary>Only between two steps, on the engine's thread.</summary>
    public SavedState Read(IEngine engine)
    {
        var values = Array.ConvertAll(registers, register => new SavedRegister(register.Name, register.Width, engine.ReadRegister(register.Index)));
        var contents = netlist.Memories.Select((memory, index) => new SavedMemory(memories[index], memory.Width, memory.Depth, engine.ReadMemory(index)));
        return new SavedState(ImmutableCollectionsMarshal.AsImmutableArray(values), [.. contents]);
    }
}
