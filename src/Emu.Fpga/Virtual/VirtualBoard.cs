using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Fpga.Virtual;

/// <summary>
/// Executes a bitstream, or several that are wired together, on a thread of its own, with each UART on a pseudo-terminal.
/// It is given nothing but the bits and the boards.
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
    private readonly int clocksPerBit;
    private readonly SerialPins[] pins;
    private readonly Terminal[] terminals;
    private volatile bool isSwitchedOff;

    private VirtualBoard(IEngine engine, Netlist netlist, int clocksPerBit)
    {
        this.engine = engine;
        this.clocksPerBit = clocksPerBit;
        registers = netlist.Registers.Length;
        pins = [.. netlist.Inputs.Select(_ => new SerialPins())];
        terminals = [.. netlist.Inputs.Select(_ => Terminal.OpenPseudo())];
        Running = Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>The serial port at which a host finds each board.</summary>
    public ImmutableArray<string> Ports => [.. terminals.Select(terminal => terminal.Path)];

    /// <summary>Ends when the board is disposed, or with what stopped it.</summary>
    public Task Running { get; }

    public static VirtualBoard Start(byte[] bitstream, Board board, EngineFactory engines, CancellationToken cancellation) =>
        Start([(board, bitstream)], _ => 1, null, engines, cancellation);

    /// <summary>The boards have one clock and one baud rate. <see cref="Backplane"/> says how they are joined.</summary>
    public static VirtualBoard Start(
        IReadOnlyList<(Board Board, byte[] Bitstream)> boards,
        Func<string, int> latencyOf,
        string? watched,
        EngineFactory engines,
        CancellationToken cancellation)
    {
        using var working = engines.Reporter.Working("unpacking the bitstream");
        var netlist = Backplane.Join(Chores.Map(boards, each => (each.Board, Fabric.ToNetlist(each.Bitstream, each.Board, cancellation))), latencyOf, watched);
        var engine = engines.Create(netlist, EngineKind.Fastest, cancellation);
        try
        {
            return new VirtualBoard(engine, netlist, boards[0].Board.ClocksPerBit);
        }
        catch
        {
            engine.Dispose();
            throw;
        }
    }

    /// <summary>Stops the clock, and returns the mean cycles between the pulses on the watched wire, if there were any.</summary>
    public double? SwitchOff()
    {
        isSwitchedOff = true;
        Task.WaitAny(Running);
        ulong pulses = engine.Evaluate(pins.Length)[0];
        return pulses > 1 ? (double)engine.Evaluate(pins.Length + 1)[0] / (pulses - 1) : null;
    }

    public void Dispose()
    {
        isSwitchedOff = true;
        Task.WaitAny(Running);
        Array.ForEach(terminals, terminal => terminal.Dispose());
        engine.Dispose();
    }

    private void Run()
    {
        byte[] buffer = new byte[4096];
        for (int quietSlices = 0; !isSwitchedOff;)
        {
            foreach (var (line, terminal) in pins.Zip(terminals).Where(port => port.First.ToBoard.Count < PacketBytes))
            {
                foreach (byte next in buffer.AsSpan(0, terminal.Read(buffer)))
                {
                    line.ToBoard.Enqueue(next);
                }
            }

            quietSlices = pins.Any(line => line.IsSending || line.SilentBits < Slice) ? 0 : quietSlices + 1;
            for (int bit = 0; bit < Slice; bit++)
            {
                Advance(clocksPerBit);
            }

            foreach (var (line, terminal) in pins.Zip(terminals).Where(port => port.First.FromBoard.Count >= PacketBytes || port.First.SilentBits > 2))
            {
                // What nobody reads is lost, as on a wire.
                terminal.Write(CollectionsMarshal.AsSpan(line.FromBoard));
                line.FromBoard.Clear();
            }

            if (quietSlices == RestCheckSlices)
            {
                quietSlices = 0;
                SleepIfAtRest();
            }
        }
    }

    /// <summary>Drives the serial pins, takes some clocks, and samples the pins.</summary>
    private void Advance(long clocks)
    {
        for (int board = 0; board < pins.Length; board++)
        {
            engine.SetInput(board, [pins[board].Drive()]);
        }

        for (long left = clocks; left > 0;)
        {
            left -= engine.Advance(left);
        }

        for (int board = 0; board < pins.Length; board++)
        {
            pins[board].Sample((int)engine.Evaluate(board)[0]);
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
            if (pins.Any(line => line.IsSending || line.IsReceiving))
            {
                return;
            }

            Advance(1);
            if (!Registers().SequenceEqual(before))
            {
                return;
            }
        }

        while (!isSwitchedOff && !Terminal.AwaitInput(terminals, LongestSleep))
        {
        }
    }

    private IEnumerable<BigInteger> Registers() => Enumerable.Range(0, registers).Select(engine.ReadRegister);
}
