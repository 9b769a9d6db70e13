using Emu.Netlists;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Lowering;

/// <summary>What the lowering needs beside the netlist that Yosys wrote.</summary>
internal sealed record LoweringOptions
{
    /// <summary>By default, the module that Yosys marked as the top, or else the only one that nothing instantiates.</summary>
    public string? Top { get; init; }

    public ImmutableArray<ClockSpec> Clocks { get; init; } = [];

    public ImmutableArray<ResetSpec> Resets { get; init; } = [];

    /// <summary>
    /// Black boxes that a host model stands in for. Each port of such an instance becomes a port of the netlist, named
    /// <c>PATH.PORT</c>, whose origin is the instance's scope.
    /// </summary>
    public ImmutableArray<string> HostModules { get; init; } = [];

    /// <summary>
    /// Ports of instances, as <c>PATH.PORT</c>, across which nothing may be simplified. Each becomes a boundary cell, in the
    /// instance if it is an input and in the parent if not, and an output of the netlist by that name.
    /// </summary>
    public ImmutableArray<string> Borders { get; init; } = [];

    /// <summary>Whether even two instances of a module keep equal logic. Otherwise it takes enough to make shared code pay.</summary>
    public bool KeepsPairsAlike { get; init; }

    /// <summary>Whether to add the signals of <see cref="HighPhase"/>.</summary>
    public bool NameHighPhase { get; init; }

    /// <summary>Needed if the design has initial blocks that run at launch.</summary>
    public IPresetDecoder? Presets { get; init; }

    /// <summary>Turns a place as Yosys names it into the place that the user knows.</summary>
    public Func<SourceSpan, SourceSpan> Locate { get; init; } = span => span;

    /// <summary>Changes with each option that <see cref="For"/> sets. One that is missing here would let the cache give a stale netlist.</summary>
    public string Key() => ContentCache.KeyOf(
    [
        ContentCache.KeyOf(Clocks.Select(clock => clock.ToString())),
        ContentCache.KeyOf(Resets.Select(reset => reset.ToString())),
        ContentCache.KeyOf(HostModules),
        ContentCache.KeyOf(Borders),
        KeepsPairsAlike.ToString(),
        NameHighPhase.ToString(),
    ]);

    public static LoweringOptions For(DesignSpec spec) => new()
    {
        Clocks = spec.Clocks,
        Resets = spec.Resets,
        HostModules = spec.HostModules,
        Borders = spec.Borders,
        KeepsPairsAlike = spec.KeepsPairsAlike,
        NameHighPhase = spec.NameHighPhase,
    };
}
