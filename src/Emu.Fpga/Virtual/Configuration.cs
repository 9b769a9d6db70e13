using System.Globalization;
using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Virtual;

/// <summary>A place in the FPGA's grid.</summary>
internal readonly record struct Tile(int X, int Y);

/// <summary>A bit of a tile's configuration, which IceStorm writes <c>B3[17]</c>.</summary>
internal readonly record struct TileBit(int Row, int Column)
{
    public static TileBit Parse(string name)
    {
        int bracket = name.IndexOf('[', StringComparison.Ordinal);
        return new TileBit(Configuration.Number(name.AsSpan(1..bracket)), Configuration.Number(name.AsSpan((bracket + 1)..^1)));
    }
}

/// <summary>What a bitstream leaves in the memory of an iCE40: the bits of each tile, and the contents of the block RAMs.</summary>
internal sealed class Configuration
{
    private const int Rows = 16;

    private readonly Dictionary<Tile, (string Kind, string[] Rows)> tiles = [];
    private readonly Dictionary<Tile, string[]> contents = [];
    private readonly HashSet<string> extraBits = [];

    /// <param name="lines">In IceStorm's text format.</param>
    private Configuration(string[] lines)
    {
        foreach (var (index, line) in lines.Index().Where(entry => entry.Item.StartsWith('.')))
        {
            switch (line.Split(' '))
            {
                case [".device", var device]:
                    Device = device;
                    break;
                case [".extra_bit", .. var address]:
                    extraBits.Add(string.Join(' ', address));
                    break;
                case [".ram_data", var x, var y]:
                    contents[new Tile(Number(x), Number(y))] = lines[(index + 1)..(index + 1 + Rows)];
                    break;
                case [var kind, var x, var y] when kind.EndsWith("_tile", StringComparison.Ordinal):
                    tiles[new Tile(Number(x), Number(y))] = (kind[1..], lines[(index + 1)..(index + 1 + Rows)]);
                    break;
            }
        }
    }

    /// <summary>The die, such as <c>8k</c>.</summary>
    public string Device { get; } = "";

    public bool this[Tile tile, TileBit bit] => tiles[tile].Rows[bit.Row][bit.Column] == '1';

    /// <summary>Has IceStorm undo the packing, which also checks the bitstream's CRC.</summary>
    /// <exception cref="RefusalException">It is no whole bitstream, or not one for the board's part.</exception>
    public static Configuration Unpack(byte[] bitstream, Board board, CancellationToken cancellation)
    {
        using var folder = new TemporaryFolder("unpack");
        File.WriteAllBytes(folder["board.bin"], bitstream);
        var result = ExternalTool.Packer.Run(folder.Path, ["-u", "board.bin", "board.asc"], cancellation);
        var configuration = result.Status == 0
            ? new Configuration(File.ReadAllLines(folder["board.asc"]))
            : throw new RefusalException(VirtualDiagnostics.NotABitstream(result.Complaint));
        return configuration.Device == board.Part.Die
            ? configuration
            : throw new RefusalException(VirtualDiagnostics.OtherPart(configuration.Device, board));
    }

    public static int Number(ReadOnlySpan<char> digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    /// <summary>Such as <c>logic_tile</c>.</summary>
    public string KindOf(Tile tile) => tiles[tile].Kind;

    /// <summary>Whether a bit outside the tiles is set. Its address is a bank and two coordinates.</summary>
    public bool HasExtraBit(string address) => extraBits.Contains(address);

    /// <summary>The 256 words of the block RAM whose lower tile this is, or none if the bitstream leaves it empty.</summary>
    public ImmutableArray<ulong> ContentsOf(Tile tile) =>
    [
        .. contents.GetValueOrDefault(tile, []).SelectMany(line =>
            line.Chunk(4).Reverse().Select(word => ulong.Parse(word, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture))),
    ];
}
