namespace Emu.Fpga.Build;

/// <summary>Some of an FPGA.</summary>
internal readonly record struct Resources(int LogicCells, int BlockRams)
{
    public static Resources operator +(Resources left, Resources right) =>
        new(left.LogicCells + right.LogicCells, left.BlockRams + right.BlockRams);
}

/// <summary>What the tools made of a partition, as far as they got. The cache keeps it as JSON.</summary>
/// <param name="Partition">The design's own logic, with its enable and its state access.</param>
/// <param name="Wrapper">FIFOs, relay stations and firing rules.</param>
/// <param name="Shell">The link.</param>
internal sealed record Implementation(Resources Partition, Resources Wrapper, Resources Shell)
{
    /// <summary>The fastest clock that it bears, once it has been routed.</summary>
    public double? Megahertz { get; init; }

    /// <summary>Null if it did not fit.</summary>
    public byte[]? Bitstream { get; init; }

    /// <summary>What nextpnr said, if the cells were few enough and yet could not be placed or routed.</summary>
    public string? Obstacle { get; init; }

    public Resources Total => Partition + Wrapper + Shell;
}
