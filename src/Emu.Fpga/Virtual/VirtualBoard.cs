using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Fpga.Boards;
using Emu.Kernels;
using Emu.Netlists.Engines;

namespace Emu.Fpga.Virtual;

/// <summary>
/// Executes a bitstream on a thread of its own, with its UART on a pseudo-terminal. It is given nothing but the bits and the
/// board.
/// </summary>
internal sealed class VirtualBoard : IDisposable
{
    /// <summary>The bit times between two looks at the terminal.</summary>
    private const int Slice = 20;

    /// <summary>Like a USB bridge, it passes bytes on when it has this many, or the line pauses.</summary>
    private const int PacketBytes = 64;

    /// <summary>The quiet slices between two checks for rest.</summary>
    private const int RestCheckSlices = 16;

    private static readonly TimeSpan LongestSleep = TimeSpan.FromMilliseconds(50);

    private readonly IEngine engine;
    private readonly int registers;
    private readonly SerialPins pins;
    private readonly Terminal terminal;
    private volatile bool isSwitchedOff;

    private VirtualBoard(IEngine engine, int registers, int clocksPerBit)
    {
        this.engine = engine;
        this.registers = registers;
        pins = new SerialPins(engine, clocksPerBit);
        terminal = Terminal.OpenPseudo();
        Running = Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>The serial port at which a host finds it.</summary>
    public string Port => terminal.Path;

    /// <summary>Ends when the board is disposed, or with what stopped it.</summary>
    public Task Running { get; }

    public static VirtualBoard Start(byte[] bitstream, Board board, EngineFactory engines, CancellationToken cancellation)
    {
        using var working = engines.Reporter.Working("unpacking the bitstream");
        var netlist = Fabric.ToNetlist(bitstream, board, cancellation);
        var engine = engines.Create(netlist, EngineKind.Fastest, cancellation);
        try
        {
            return new VirtualBoard(engine, netlist.Registers.Length, board.ClocksPerBit);
        }
        catch
        {
            engine.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        isSwitchedOff = true;
        Task.WaitAny(Running);
        terminal.Dispose();
        engine.Dispose();
    }

    private void Run()
    {
        byte[] buffer = new byte[4096];
        for (int quietSlices = 0; !isSwitchedOff;)
        {
            if (pins.ToBoard.Count < PacketBytes)
            {
                foreach (byte next in buffer.AsSpan(0, terminal.Read(buffer)))
                {
                    pins.ToBoard.Enqueue(next);
                }
            }

            quietSlices = pins.IsSending || pins.SilentBits < Slice ? 0 : quietSlices + 1;
            pins.Advance(Slice);
            if (pins.FromBoard.Count >= PacketBytes || pins.SilentBits > 2)
            {
                // What nobody reads is lost, as on a wire.
                terminal.Write(CollectionsMarshal.AsSpan(pins.FromBoard));
                pins.FromBoard.Clear();
            }

            if (quietSlices == RestCheckSlices)
            {
                quietSlices = 0;
                SleepIfAtRest();
            }
        }
    }

    /// <summary>
    /// If two steps change no register, then none will until a pin changes: the first may have written a block RAM, but the second read
    /// the result and wrote the same again. Skipping such steps cannot be seen.
    /// </summary>
    private void SleepIfAtRest()
    {
        BigInteger[] before = [.. Registers()];
        for (int step = 0; step < 2; step++)
        {
            if (!pins.TryIdleStep() || !Registers().SequenceEqual(before))
            {
                return;
            }
        }

        while (!isSwitchedOff && !terminal.AwaitInput(LongestSleep))
        {
        }
    }

    private IEnumerable<BigInteger> Registers() => Enumerable.Range(0, registers).Select(engine.ReadRegister);
}
