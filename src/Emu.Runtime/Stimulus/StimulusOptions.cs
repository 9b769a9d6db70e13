using System.Numerics;
using Emu.Runtime.Checkers;

namespace Emu.Runtime.Stimulus;

/// <summary>A program to put in a memory before the first cycle.</summary>
/// <param name="File">ELF, hex (<c>$readmemh</c>, <c>objcopy -O verilog</c> or Intel) or, if it ends in <c>.bin</c>, raw bytes.</param>
/// <param name="Memory">
/// A path below the top, in which <c>*</c> stands for any part of one name. Byte lanes are joined by commas, least
/// significant first. Null means the design's largest memory.
/// </param>
/// <param name="Base">
/// The byte address of the memory's first row. By default, the program's lowest address rounded down to the memory's size.
/// </param>
internal sealed record ProgramSpec(string File, string? Memory = null, ulong? Base = null);

/// <summary>The signals of a bus. In each cycle in which <paramref name="Write"/> is not zero, the data is stored at the address.</summary>
internal sealed record BusSpec(string Write, string Address, string Data);

/// <summary>How a RISC-V program ends the run. By default: by a store to its ELF symbol <c>tohost</c>, if it has one.</summary>
internal sealed record ToHostSpec
{
    public bool Enabled { get; init; } = true;

    /// <summary>The byte address of a 32-bit <c>tohost</c>, instead of the symbol's.</summary>
    public ulong? Address { get; init; }

    /// <summary>Where to watch for the store, when it never reaches a memory that a program is loaded into.</summary>
    public BusSpec? Bus { get; init; }
}

/// <summary>A serial console: eight data bits, no parity, one stop bit.</summary>
/// <param name="CyclesPerBit">The first clock's frequency divided by the baud rate.</param>
internal sealed record UartSpec(long CyclesPerBit)
{
    /// <summary>The signal on which the design transmits. Its bytes go to standard output.</summary>
    public string? Transmit { get; init; }

    /// <summary>The top input on which the design receives. It idles high.</summary>
    public string? Receive { get; init; }

    /// <summary>The bytes that the design receives.</summary>
    public string? InputFile { get; init; }

    /// <summary>The cycle in which the first byte starts. By default, after the time of two bytes.</summary>
    public long? StartCycle { get; init; }

    /// <summary>Idle cycles after each byte, for a design that reads slowly.</summary>
    public long GapCycles { get; init; }
}

/// <summary>A value change dump that drives the top inputs of the same names.</summary>
/// <param name="File">The dump.</param>
/// <param name="Scope">The dump's scope that holds the inputs, such as <c>tb.dut</c>. By default, the one with the most of them.</param>
internal sealed record ReplaySpec(string File, string? Scope = null);

/// <summary>What surrounds a design in a run. The default is nothing. See <see cref="Stimuli.Apply"/>.</summary>
internal sealed record StimulusOptions
{
    /// <summary>Files are absolute or relative to this, and messages show them as given.</summary>
    public string WorkingDirectory { get; init; } = Environment.CurrentDirectory;

    /// <summary>Name one file several times to spread it over several memories. Later files cover earlier ones.</summary>
    public ImmutableArray<ProgramSpec> Programs { get; init; } = [];

    public ToHostSpec ToHost { get; init; } = new();

    public UartSpec? Uart { get; init; }

    /// <summary>Top inputs that hold one value. A negative one is in two's complement.</summary>
    public ImmutableDictionary<string, BigInteger> Constants { get; init; } = ImmutableDictionary<string, BigInteger>.Empty;

    /// <summary>Drives the inputs that <see cref="Constants"/> and <see cref="Uart"/> leave.</summary>
    public ReplaySpec? Replay { get; init; }

    public ImmutableArray<CheckerSpec> Checkers { get; init; } = [];
}
