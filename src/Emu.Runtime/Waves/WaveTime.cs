using Emu.Netlists;

namespace Emu.Runtime.Waves;

/// <summary>The times of a wave file. They count in the design's unit, or in tenths of it if an edge falls on a half.</summary>
internal sealed class WaveTime(Timebase timebase)
{
    /// <summary>Clock periods are taken to be in nanoseconds.</summary>
    public const int UnitExponent = -9;

    private readonly bool hasHalves = timebase.Clocks.Any(clock => clock.Period % 2 != 0);

    /// <summary>As a VCD names them. Each is a thousandth of the one before.</summary>
    public static ImmutableArray<string> Units { get; } = ["s", "ms", "us", "ns", "ps", "fs"];

    public int Exponent => hasHalves ? UnitExponent - 1 : UnitExponent;

    public long FromHalfUnits(long halfUnits) => hasHalves ? halfUnits * 5 : halfUnits / 2;
}
