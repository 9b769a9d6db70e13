namespace Emu.Fpga.Boards;

/// <summary>An iCE40. The open tools use all of a die, also where the maker sells it as a smaller part.</summary>
/// <param name="Name">As nextpnr names it.</param>
/// <param name="Die">As IceStorm names it.</param>
/// <param name="LogicCells">Each is a table of four inputs, a carry and a flip-flop.</param>
/// <param name="BlockRams">Each holds <see cref="BlockRamBits"/>.</param>
internal sealed record Part(string Name, string Die, int LogicCells, int BlockRams)
{
    public const int BlockRamBits = 4096;

    public static ImmutableArray<Part> All { get; } =
    [
        new("hx1k", "1k", 1280, 16),
        new("hx4k", "8k", 7680, 32),
        new("hx8k", "8k", 7680, 32),
        new("lp1k", "1k", 1280, 16),
        new("lp4k", "8k", 7680, 32),
        new("lp8k", "8k", 7680, 32),
        new("up5k", "5k", 5280, 30),
    ];

    public override string ToString() => Name.ToUpperInvariant();
}
