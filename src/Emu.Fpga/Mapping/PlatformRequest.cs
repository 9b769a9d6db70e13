using Emu.Fpga.Platforms;
using Emu.Fpga.Refinements;

namespace Emu.Fpga.Mapping;

/// <summary>What to try on a platform.</summary>
internal sealed record PlatformRequest(Platform Platform)
{
    public const double DefaultSoftwareShare = 0.1;

    /// <summary>How many of its devices to use, from the first. Each is tried with each of <see cref="LinkPins"/>.</summary>
    public ImmutableArray<int> DeviceCounts { get; init; } = [Platform.Devices.Length];

    /// <summary>The most pins of a link to use.</summary>
    public ImmutableArray<int> LinkPins { get; init; } = [Platform.WidestLink];

    /// <summary>Tried in this order, until the design fits.</summary>
    public ImmutableArray<Refining> Refinings { get; init; } = [Refining.None, Refining.Memories, Refining.Memories | Refining.Instances];

    /// <summary>The share of the design's cells that Emu may leave in software, besides what the user puts there.</summary>
    public double SoftwareShare { get; init; } = DefaultSoftwareShare;

    /// <summary>By scope, the name of a device, or of software.</summary>
    public ImmutableDictionary<int, string> Places { get; init; } = ImmutableDictionary<int, string>.Empty;

    public ImmutableArray<Replacement> Replacements { get; init; } = [];

    /// <summary>Lookahead takes a memory for what it seems, which a socket is not.</summary>
    public bool Lookahead { get => field && Replacements.IsEmpty; init; } = true;
}
