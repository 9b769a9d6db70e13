namespace Emu.Fpga.Boards;

/// <summary>A pin that joins an FPGA to another: its port in the top, and its name on the package, if that is known.</summary>
internal sealed record BoardWire(string Port, string? Pad, bool IsInput);

/// <summary>An FPGA on a circuit board, with a clock and a serial link to the host.</summary>
internal sealed record Board
{
    /// <summary>The name of its file, without the extension.</summary>
    public required string Name { get; init; }

    /// <summary>The board file, which is how a board travels to another process.</summary>
    public required string Text { get; init; }

    public required Part Part { get; init; }

    public required string Package { get; init; }

    public required string ClockPin { get; init; }

    public required double Megahertz { get; init; }

    /// <summary>Where the FPGA receives from the host.</summary>
    public required string ReceivePin { get; init; }

    public required string TransmitPin { get; init; }

    public required int Baud { get; init; }

    /// <summary>Where it usually appears on the host.</summary>
    public string? Port { get; init; }

    public Programmer? Programmer { get; init; }

    /// <summary>Those that a platform's plan gives it.</summary>
    public ImmutableArray<BoardWire> Wires { get; init; } = [];

    public int ClocksPerBit => (int)Math.Round(Megahertz * 1e6 / Baud);
}
