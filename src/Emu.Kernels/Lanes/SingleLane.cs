using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Lanes;

/// <summary>One run at a time, each on a new engine.</summary>
internal sealed class SingleLane(string name, Func<Netlist, IEngine> makeEngine) : ILanes
{
    private IEngine? engine;

    public string Name => name;

    public int Count => 1;

    public void Load(int lane, Netlist start)
    {
        Clear(lane);
        engine = makeEngine(start);
    }

    public void Clear(int lane)
    {
        engine?.Dispose();
        engine = null;
    }

    public long Advance(long steps)
    {
        engine?.ClearEvents();
        return engine?.Advance(steps) ?? steps;
    }

    public ReadOnlySpan<ulong> EventsOf(int lane) => engine is null ? [] : engine.Events;

    public void Dispose() => Clear(0);
}
