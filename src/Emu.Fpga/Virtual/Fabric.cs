using System.Text.RegularExpressions;
using Emu.Fpga.Boards;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Fpga.Virtual;

/// <summary>
/// Turns a configured iCE40 into a netlist, by following its wires back from the board's transmit pin. A step is a rising
/// edge of the board's clock, and the ports are the two serial pins and then any wires to other boards.
/// It knows of logic cells, block RAMs and plain pins, and refuses all else.
/// </summary>
internal sealed partial class Fabric
{
    /// <summary>Of the 20 bits of a logic cell, those that hold its table, from the entry for inputs of 0.</summary>
    private static readonly int[] TableBits = [4, 14, 15, 5, 6, 16, 17, 7, 3, 13, 12, 2, 1, 11, 10, 0];

    private readonly NetlistBuilder builder = new();
    private readonly Configuration configuration;
    private readonly ChipDatabase chip;
    private readonly LookupTables tables;
    private readonly Pad clockPad;
    private readonly Dictionary<Pad, NetId> inputs = [];

    /// <summary>Stands for the clock on its way to the state. The router may lead it through a table, as it may any signal.</summary>
    private readonly NetId clock;

    /// <summary>By the pin that drives it. Null while its inputs are being followed.</summary>
    private readonly Dictionary<(Tile Tile, string Name), NetId?> values = [];
    private readonly Dictionary<Tile, BlockRam> rams = [];

    /// <summary>Connects the inputs of the state that has been met.</summary>
    private readonly Queue<Action> unconnected = [];

    private Fabric(Configuration configuration, Board board)
    {
        this.configuration = configuration;
        chip = new ChipDatabase(configuration);
        tables = new LookupTables(Logic);
        clockPad = PadOf(board, board.ClockPin);
        inputs[clockPad] = clock = Logic.Boundary(Logic.Bit(false));
        foreach (var wire in board.Wires.Where(wire => wire.IsInput).Prepend(new("rx", board.ReceivePin, IsInput: true)))
        {
            inputs[PadOf(board, wire.Pad!)] = builder.AddInput(wire.Port, 1);
        }
    }

    [Flags]
    private enum CellOptions
    {
        Carry = 1 << 8,
        FlipFlop = 1 << 9,
        SetsToOne = 1 << 18,
        Asynchronous = 1 << 19,
    }

    private Logic Logic => builder.Logic;

    /// <exception cref="RefusalException">It is no bitstream, it is for another part, or it uses what is not modelled.</exception>
    public static Netlist ToNetlist(byte[] bitstream, Board board, CancellationToken cancellation)
    {
        var fabric = new Fabric(Configuration.Unpack(bitstream, board, cancellation), board);
        foreach (var wire in board.Wires.Where(wire => !wire.IsInput).Prepend(new("tx", board.TransmitPin, IsInput: false)))
        {
            fabric.builder.AddOutput(wire.Port, fabric.Output(fabric.PadOf(board, wire.Pad!)));
        }

        while (fabric.unconnected.TryDequeue(out var connect))
        {
            connect();
        }

        var netlist = fabric.builder.Build();
        return netlist.ConeOf([.. netlist.StepRoots(), .. netlist.Outputs.Select(output => output.Net)])[fabric.clock.Index]
            ? throw Unsupported("logic that reads the clock", fabric.clockPad.Tile)
            : netlist;
    }

    private static RefusalException Unsupported(string what, Tile tile) => new(VirtualDiagnostics.Unsupported(what, tile));

    private Pad PadOf(Board board, string pin) =>
        chip.PadOf(board.Part.Name.EndsWith("4k", StringComparison.Ordinal) ? $"{board.Package}:4k" : board.Package, pin)
        ?? throw new RefusalException(BoardDiagnostics.NotOnPart(board, $"there is no pin {pin} in a package {board.Package}"));

    private int PinType(Pad pad) => Enumerable.Range(0, 6).Sum(bit => chip.Setting(pad.Tile, $"IOB_{pad.Index}.PINTYPE_{bit}") << bit);

    /// <summary>A pin that nothing drives is pulled up.</summary>
    private NetId Output(Pad pad) => (PinType(pad) >> 2) switch
    {
        0b0000 => Logic.Bit(true),
        0b0110 => Input(pad.Tile, $"io_{pad.Index}/D_OUT_0"),
        _ => throw Unsupported("a registered or three-state output", pad.Tile),
    };

    /// <summary>The value at an input pin of a cell.</summary>
    private NetId Input(Tile tile, string name, bool whenOpen = false)
    {
        if (DriverOf(tile, name) is not { } driver)
        {
            return Logic.Bit(whenOpen);
        }

        if (values.TryAdd(driver, null))
        {
            values[driver] = Evaluate(driver.Tile, driver.Name);
        }

        return values[driver] ?? throw Unsupported("a combinational loop", driver.Tile);
    }

    /// <summary>The output pin that the closed switches lead back to, if any.</summary>
    private (Tile Tile, string Name)? DriverOf(Tile tile, string name)
    {
        var passed = new HashSet<int>();
        int? next = chip.WireAt(tile, name);
        while (next is int wire && passed.Add(wire))
        {
            next = chip.SourceOf(wire);
            switch (next is null ? chip.PinOf(wire) : null)
            {
                case (_, var global) when global.StartsWith("glb_netwk_", StringComparison.Ordinal):
                    next = chip.SourceOfGlobal(global[^1] - '0');
                    break;
                case (var at, var pin) when OutputPin().IsMatch(pin):
                    return (at, pin);
            }
        }

        return null;
    }

    private NetId Evaluate(Tile tile, string pin) => (configuration.KindOf(tile), pin.Split('/', '_')) switch
    {
        ("logic_tile", ["lutff", [var cell], "out"]) =>
            Has(tile, cell, CellOptions.FlipFlop) ? FlipFlop(tile, cell) : Table(tile, cell),
        ("logic_tile", ["lutff", [var cell], "lout"]) => Table(tile, cell),
        ("logic_tile", ["lutff", [var cell], "cout"]) => Has(tile, cell, CellOptions.Carry) ? Carry(tile, cell) : Logic.Bit(false),
        ("logic_tile", ["carry", "in", "mux"]) => Logic.Bit(chip.Setting(tile, "CarryInSet") == 1),
        ("ramb_tile", [_, _, var bit]) => RamAt(tile).ReadData(Configuration.Number(bit)),
        ("ramt_tile", [_, _, var bit]) => RamAt(tile with { Y = tile.Y - 1 }).ReadData(Configuration.Number(bit)),
        ("io_tile", ["io", [var index], "D", "IN", "0"]) when new Pad(tile, index - '0') is var pad && IsPlainInput(pad) => inputs[pad],
        ("io_tile", _) => throw Unsupported("an input other than the plain clock and receive pins", tile),
        _ => throw Unsupported("a DSP, an SPRAM or another hard block", tile),
    };

    private bool IsPlainInput(Pad pad) => inputs.ContainsKey(pad) && (PinType(pad) & 0b11) == 0b01;

    private bool Has(Tile tile, char cell, CellOptions option) => ((CellOptions)chip.Setting(tile, $"LC_{cell}")).HasFlag(option);

    private NetId Table(Tile tile, char cell)
    {
        int bits = chip.Setting(tile, $"LC_{cell}");
        int table = TableBits.Select((bit, entry) => ((bits >> bit) & 1) << entry).Sum();
        return tables.Make(table, input => Input(tile, $"lutff_{cell}/in_{input}"));
    }

    private NetId Carry(Tile tile, char cell)
    {
        var first = Input(tile, $"lutff_{cell}/in_1");
        var second = Input(tile, $"lutff_{cell}/in_2");
        var carry = Input(tile, cell == '0' ? "carry_in_mux" : $"lutff_{(char)(cell - 1)}/cout");
        return Logic.Or(Logic.And(first, second), Logic.And(Logic.Or(first, second), carry));
    }

    private NetId FlipFlop(Tile tile, char cell)
    {
        CheckClock(tile, "lutff_global/clk");
        if (Has(tile, cell, CellOptions.Asynchronous))
        {
            throw Unsupported("an asynchronous set or reset", tile);
        }

        var value = builder.AddRegister($"ff_{tile.X}_{tile.Y}_{cell}", 1);
        unconnected.Enqueue(() =>
        {
            var next =
                Logic.Mux(Input(tile, "lutff_global/s_r"), Logic.Bit(Has(tile, cell, CellOptions.SetsToOne)), Table(tile, cell));
            builder.SetNext(value, Logic.Mux(Input(tile, "lutff_global/cen", whenOpen: true), next, value));
        });
        return value;
    }

    private void CheckClock(Tile tile, string pin)
    {
        if (Input(tile, pin) != clock || chip.Setting(tile, "NegClk") != 0)
        {
            throw Unsupported("a clock other than the rising edge of the board's", tile);
        }
    }

    /// <summary>A block RAM takes two tiles, each with some of its pins and settings.</summary>
    private BlockRam RamAt(Tile lower)
    {
        if (rams.TryGetValue(lower, out var known))
        {
            return known;
        }

        var upper = lower with { Y = lower.Y + 1 };
        if (Setting("RamConfig.PowerUp") != (configuration.Device == "1k" ? 0 : 1))
        {
            throw Unsupported("a block RAM that is switched off", lower);
        }

        var ram = new BlockRam(
            builder, $"ram_{lower.X}_{lower.Y}", configuration.ContentsOf(lower), readMode: Mode(2), writeMode: Mode(0));
        unconnected.Enqueue(() => ram.Connect(
            (pin, whenOpen) => Input(TileOf(pin), $"ram/{pin}", whenOpen),
            clock => CheckClock(TileOf(clock), $"ram/{clock}")));
        return rams[lower] = ram;

        Tile TileOf(string pin) => chip.WireAt(lower, $"ram/{pin}") is null ? upper : lower;

        int Setting(string name) => chip.Setting(lower, name) | chip.Setting(upper, name);

        int Mode(int bit) => Setting($"RamConfig.CBIT_{bit}") | (Setting($"RamConfig.CBIT_{bit + 1}") << 1);
    }

    [GeneratedRegex("^(lutff_./[lc]?out|carry_in_mux|ram/RDATA_|io_./D_IN_|mult/|slf_op_)")]
    private static partial Regex OutputPin();
}
