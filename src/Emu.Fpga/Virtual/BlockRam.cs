using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;

namespace Emu.Fpga.Virtual;

/// <summary>
/// An iCE40 block RAM: 256 words of 16 bits, with a registered read. In mode m, a port is 16 / 2^m bits wide: a word is
/// taken as groups of 2^m bits, the upper address bits choose one bit of each, and one pin of the group carries it.
/// </summary>
internal sealed class BlockRam
{
    private const int Width = 16;
    private const int AddressWidth = 8;

    private readonly NetlistBuilder builder;
    private readonly int memory;
    private readonly int readMode;
    private readonly int writeMode;
    private readonly NetId output;

    public BlockRam(NetlistBuilder builder, string name, ImmutableArray<ulong> contents, int readMode, int writeMode)
    {
        this.builder = builder;
        this.readMode = readMode;
        this.writeMode = writeMode;
        var image = contents.IsEmpty ? null : new MemoryImage([new MemorySegment(0, contents)]);
        memory = builder.AddMemory(name, Width, 1 << AddressWidth, contents: image);
        output = builder.AddRegister($"{name}_out", Width);
    }

    private Logic Logic => builder.Logic;

    public NetId ReadData(int pin) =>
        pin == PinOf(pin, readMode) ? Logic.Slice(output, pin >> readMode << readMode, 1) : Logic.Bit(false);

    /// <param name="input">The value at a pin, given that of an open one.</param>
    /// <param name="checkClock">Told the clock pin of each port that is used.</param>
    public void Connect(Func<string, bool, NetId> input, Action<string> checkClock)
    {
        checkClock("RCLK");
        var word = Logic.Binary(CellKind.ShiftRight, builder.Read(memory, Bus("RADDR", 0, AddressWidth)), Lane("RADDR", readMode));
        builder.SetNext(output, Logic.Mux(Logic.And(input("RE", false), input("RCLKE", true)), word, output));

        var enable = Logic.And(input("WE", false), input("WCLKE", true));
        if (Logic.IsZero(enable))
        {
            return;
        }

        checkClock("WCLK");
        var data = Logic.Concat([.. Enumerable.Range(0, Width).Select(bit => input($"WDATA_{PinOf(bit, writeMode)}", false))]);
        var firstOfGroups = Logic.Constant(Width, Enumerable.Range(0, Width >> writeMode).Sum(group => 1 << (group << writeMode)));
        var mask = writeMode == 0
            ? Logic.Not(Bus("MASK", 0, Width))
            : Logic.Binary(CellKind.ShiftLeft, firstOfGroups, Lane("WADDR", writeMode));
        builder.AddWrite(memory, enable, Bus("WADDR", 0, AddressWidth), data, mask);

        NetId Bus(string name, int first, int width) =>
            Logic.Concat([.. Enumerable.Range(first, width).Select(bit => input($"{name}_{bit}", false))]);

        NetId Lane(string address, int mode) => mode == 0 ? Logic.Zero(1) : Bus(address, AddressWidth, mode);
    }

    /// <summary>The data pin of the group that a bit is in.</summary>
    private static int PinOf(int bit, int mode) => (bit >> mode << mode) + (((1 << mode) - 1) / 2);
}
