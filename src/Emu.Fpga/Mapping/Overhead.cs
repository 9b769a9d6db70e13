using Emu.Fpga.Platforms;
using Emu.Fpga.Verilog;
using Emu.Netlists;

namespace Emu.Fpga.Mapping;

/// <summary>What the wrapper and the shell take. The figures follow the flip-flops in hardware/shell, and nextpnr's counts of their logic.</summary>
internal static class Overhead
{
    /// <summary>Yosys puts a FIFO in an iCE40's block RAM from this many slots.</summary>
    private const int LeastRamSlots = 5;
    private const int RamWidth = 16;
    private const int RamRows = 256;

    /// <summary>The link to the host.</summary>
    public static Footprint Fixed { get; } = new(470, 190, BlockRams: 1);

    public static Footprint OfEffects(Netlist netlist) => new((12 * netlist.Effects.Length) + (3 * new EventBits(netlist).Widths.Sum() / 4));

    /// <summary>A relay station, and the multiplexer that chooses a beat or a byte.</summary>
    public static Footprint OfOutput(int width, bool isToHost) =>
        isToHost ? new((4L * width) + 50, (3L * width) + 22) : new((11L * width / 4) + 25, (2L * width) + 16);

    /// <summary>The register in which a token is gathered, and the FIFO.</summary>
    public static Footprint OfInput(Family family, int width, int depth, bool isFromHost)
    {
        long slots = 1L << Code.IndexWidth(depth);
        var fifo = depth switch
        {
            <= 2 => new Footprint((depth * width) + 6, depth * width),
            _ when !family.HasLogicCells => new Footprint((2L * width * ((slots + 31) / 32)) + 30, width + 20),
            < LeastRamSlots => new Footprint(((slots + 2) * width) + 25, (slots + 1) * width),
            _ => new Footprint(45, 20, (width + RamWidth - 1) / RamWidth * ((slots + RamRows - 1) / RamRows)),
        };
        return fifo + family.Storage(width) + new Footprint(isFromHost ? 45 : 12, isFromHost ? 18 : 6);
    }
}
