using Emu.Netlists;

namespace Emu.Kernels.Lanes;

/// <summary>Several runs of one design, side by side. Its top inputs are held at zero. One thread uses it at a time.</summary>
internal interface ILanes : IDisposable
{
    /// <summary><c>lanes</c>, or with one lane, the name of its engine.</summary>
    string Name { get; }

    int Count { get; }

    /// <summary>Begins a run, whose steps count from zero.</summary>
    /// <param name="lane">Whatever ran there is dropped.</param>
    /// <param name="start">The design, with any initial values in its registers and memories.</param>
    void Load(int lane, Netlist start);

    /// <summary>The lane gives no more events.</summary>
    void Clear(int lane);

    /// <summary>Takes at least one step in all lanes, and returns how many. It ends after a stop, and may after any event.</summary>
    long Advance(long steps);

    /// <summary>Those of the last <see cref="Advance"/>, laid out as an engine's are.</summary>
    ReadOnlySpan<ulong> EventsOf(int lane);
}

internal enum LaneChoice
{
    /// <summary>Lanes if they measure faster than one run at a time.</summary>
    Auto,
    Off,

    /// <summary>Lanes wherever they are possible.</summary>
    On,
}
