using Emu.Fpga.Build;
using Emu.Netlists.Diagnostics;
using static Emu.Fpga.Virtual.Configuration;

namespace Emu.Fpga.Virtual;

/// <summary>One of the two pads of an I/O tile.</summary>
internal readonly record struct Pad(Tile Tile, int Index);

/// <summary>
/// IceStorm's description of a die, as one configuration sets it up: its wires, the switches between them that are
/// closed, and what the other bits of its tiles mean. Wires are known by their numbers in the database.
/// </summary>
internal sealed class ChipDatabase
{
    private static readonly string[] Folders = ["fpga-icestorm/chipdb", "icebox", "icestorm"];

    /// <summary>The wires whose names start in these ways belong to cells. The others only carry signals.</summary>
    private static readonly string[] CellPins = ["lutff_", "ram/", "io_", "glb_netwk_", "carry_in_mux", "fabout", "mult/", "slf_op_"];

    private readonly Configuration configuration;
    private readonly Dictionary<(string Package, string Pin), Pad> pins = [];
    private readonly Dictionary<(string TileKind, string Function), TileBit[]> functions = [];
    private readonly Dictionary<(Tile Tile, string Name), int> wires = [];
    private readonly Dictionary<int, (Tile Tile, string Name)> names = [];
    private readonly Dictionary<int, int> sources = [];
    private readonly Dictionary<int, Tile> globalsFromFabric = [];
    private readonly Dictionary<int, Pad> globalsFromPads = [];
    private readonly Dictionary<string, string> extraBits = [];

    public ChipDatabase(Configuration configuration)
    {
        this.configuration = configuration;
        Action<string>? section = null;
        foreach (string line in File.ReadLines(Locate(configuration.Device)))
        {
            if (line.StartsWith('.'))
            {
                section = SectionOf(line.Split(' '));
            }
            else if (line is [not '#', ..])
            {
                section?.Invoke(line);
            }
        }
    }

    public Pad? PadOf(string package, string pin) => pins.TryGetValue((package, pin), out var pad) ? pad : null;

    /// <summary>The wire at a pin of a cell, if the tile has that pin.</summary>
    public int? WireAt(Tile tile, string name) => wires.TryGetValue((tile, name), out int wire) ? wire : null;

    /// <summary>The pin of a cell that a wire is part of, if any.</summary>
    public (Tile Tile, string Name)? PinOf(int wire) => names.TryGetValue(wire, out var pin) ? pin : null;

    /// <summary>The wire that drives this one through a closed switch, if any does.</summary>
    public int? SourceOf(int wire) => sources.TryGetValue(wire, out int source) ? source : null;

    /// <summary>The wire that drives a global network: that of its pad, or one from the fabric.</summary>
    public int? SourceOfGlobal(int network) =>
        configuration.HasExtraBit(extraBits[$"padin_glb_netwk.{network}"]) && globalsFromPads[network] is var pad
            ? WireAt(pad.Tile, $"io_{pad.Index}/D_IN_0")
            : WireAt(globalsFromFabric[network], "fabout");

    /// <summary>The value of one of a tile's settings, whose first bit is the least significant.</summary>
    public int Setting(Tile tile, string function) => functions.GetValueOrDefault((configuration.KindOf(tile), function), [])
        .Select((bit, place) => configuration[tile, bit] ? 1 << place : 0)
        .Sum();

    /// <summary>It is installed beside IceStorm's programs.</summary>
    public static string Locate(string device)
    {
        string programs = Path.GetDirectoryName(ExternalTool.Packer.Find().FullName)!;
        return Folders.Select(folder => Path.Combine(programs, "../share", folder, $"chipdb-{device}.txt")).FirstOrDefault(File.Exists)
            ?? throw new InfrastructureException(
                BuildDiagnostics.MissingTool($"IceStorm's chipdb-{device}.txt", "fpga-icestorm-chipdb"));
    }

    private static Action<string> Words(Action<string[]> read) => line => read(line.Split(' '));

    private static Tile TileAt(ReadOnlySpan<string> words) => new(Number(words[0]), Number(words[1]));

    private static Pad PadAt(ReadOnlySpan<string> words) => new(TileAt(words), Number(words[2]));

    /// <summary>What to do with each line under a heading.</summary>
    private Action<string>? SectionOf(string[] heading) => heading[0] switch
    {
        ".buffer" or ".routing" => Switch(TileAt(heading.AsSpan(1)), Number(heading[3]), heading[4..]),
        ".net" => line => AddName(Number(heading[1]), line),
        ".pins" => Words(words => pins[(heading[1], words[0])] = PadAt(words.AsSpan(1))),
        ".gbufin" => Words(words => globalsFromFabric[Number(words[2])] = TileAt(words)),
        ".gbufpin" => Words(words => globalsFromPads[Number(words[3])] = PadAt(words)),
        ".extra_bits" => Words(words => extraBits[words[0]] = string.Join(' ', words[1..])),
        var kind when kind.EndsWith("_tile_bits", StringComparison.Ordinal) =>
            Words(words => functions[(kind[1..^"_bits".Length], words[0])] = [.. words[1..].Select(TileBit.Parse)]),
        _ => null,
    };

    private void AddName(int wire, string line)
    {
        var name = line.AsSpan(line.LastIndexOf(' ') + 1);
        foreach (string prefix in CellPins)
        {
            if (name.StartsWith(prefix, StringComparison.Ordinal))
            {
                var pin = (TileAt(line.Split(' ')), name.ToString());
                wires[pin] = wire;
                names.TryAdd(wire, pin);
            }
        }
    }

    /// <summary>Each line under a switch is a pattern of its bits, and the wire which that pattern selects.</summary>
    private Action<string>? Switch(Tile tile, int wire, string[] bits)
    {
        string pattern = new([.. bits.Select(bit => configuration[tile, TileBit.Parse(bit)] ? '1' : '0')]);
        return pattern.Contains('1', StringComparison.Ordinal) ? Select : null;

        void Select(string line)
        {
            if (line.StartsWith(pattern, StringComparison.Ordinal) && !sources.TryAdd(wire, Number(line.AsSpan(pattern.Length + 1))))
            {
                throw new RefusalException(VirtualDiagnostics.Unsupported("a wire with two drivers", tile));
            }
        }
    }
}
