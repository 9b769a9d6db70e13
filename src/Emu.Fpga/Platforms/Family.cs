namespace Emu.Fpga.Platforms;

/// <summary>FPGAs that one Yosys command serves.</summary>
/// <param name="Name">As a platform file names it.</param>
/// <param name="Synthesis">Maps a module that has no pads.</param>
/// <param name="BlockRamBits">In the unit that a platform file counts.</param>
/// <param name="Cells">What each primitive takes, by the start of its name. The first that matches counts.</param>
internal sealed record Family(string Name, string Synthesis, int BlockRamBits, ImmutableArray<(string Prefix, Footprint Takes)> Cells)
{
    private static readonly Footprint FlipFlop = new(0, FlipFlops: 1);
    private static readonly Footprint BlockRam = new(0, BlockRams: 1);
    private static readonly Footprint Dsp = new(0, Dsps: 1);

    private static readonly ImmutableArray<(string, Footprint)> XilinxCells =
    [
        ("LUT", new(1)), ("INV", new(1)), ("SRL", new(1)), ("FD", FlipFlop), ("DSP48", Dsp),
        ("RAMB18", BlockRam), ("RAMB36", BlockRam + BlockRam),
        ("RAM32M16", new(8)), ("RAM64M8", new(8)), ("RAM32X16", new(8)), ("RAM64X8", new(8)), ("RAM512", new(8)),
        ("RAM32X1", new(2)), ("RAM64X1", new(2)), ("RAM", new(4)),
    ];

    public static Family Ice40 { get; } =
        new("ice40", "synth_ice40", 4096, [("SB_LUT4", new(1)), ("SB_DFF", FlipFlop), ("SB_RAM40", BlockRam)]);

    public static ImmutableArray<Family> All { get; } =
    [
        Ice40,
        new(
            "ecp5",
            "synth_ecp5",
            18432,
            [
                ("LUT4", new(1)), ("CCU2C", new(2)), ("TRELLIS_DPR", new(6)), ("TRELLIS_FF", FlipFlop),
                ("DP16KD", BlockRam), ("PDPW16KD", BlockRam), ("MULT18", Dsp),
            ]),
        new("xc7", "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf", 18432, XilinxCells),
        new("xcup", "synth_xilinx -family xcup -flatten -noiopad -noclkbuf", 18432, XilinxCells),
    ];

    /// <summary>Whether a flip-flop takes the place of a LUT, unless a LUT feeds only it.</summary>
    public bool HasLogicCells => this == Ice40;

    /// <summary>Flip-flops with no logic before them.</summary>
    public Footprint Storage(long bits) => new(HasLogicCells ? bits : 0, bits);
}
