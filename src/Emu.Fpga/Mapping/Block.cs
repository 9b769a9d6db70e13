using Emu.Fpga.Platforms;
using Emu.Planning;

namespace Emu.Fpga.Mapping;

/// <summary>What a mapping places as one: an instance with all inside it, or without the instances that are blocks of their own.</summary>
/// <param name="Scope">The instance.</param>
/// <param name="Kind">Identical blocks have the same.</param>
/// <param name="Cells">In its netlist, which is what it costs in software.</param>
/// <param name="Alone">What it takes of a device.</param>
internal sealed record Block(int Scope, int Kind, long Cells, Footprint Alone)
{
    /// <summary>What it takes of a device that has one of its kind already, if they are to take turns.</summary>
    public Footprint? Further { get; init; }

    /// <summary>The host cycles of a step.</summary>
    public int Cycles { get; init; } = 1;

    /// <summary>The name of the device that the user chose for it, or of software.</summary>
    public string? Place { get; init; }

    public bool NeedsHardware { get; init; }
}

/// <summary>A design in blocks, with a channel wherever one reads another, and for each scope its block.</summary>
internal sealed record BlockGraph(ImmutableArray<Block> Blocks, ImmutableArray<Channel> Channels, ImmutableArray<int> BlockOfScope);
