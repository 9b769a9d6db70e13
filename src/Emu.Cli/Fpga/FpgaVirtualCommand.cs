using Emu.Cli.Commands;
using Emu.Fpga.Virtual;
using Emu.Kernels;

namespace Emu.Cli.Fpga;

internal sealed class FpgaVirtualCommand : ICommand
{
    public string Name => "fpga virtual";

    public string Operands => FpgaFlags.Bitstream;

    public string Example => "emu fpga virtual build/hx8k.bin --board hx8k";

    public string Purpose => "Execute a bitstream behind a serial port, as a board would";

    public string Description => "Prints the path of a pseudo-terminal, and serves the bitstream's UART on it until Ctrl-C.";

    public ImmutableArray<OptionGroup> Groups { get; } = [new("Board", [FpgaFlags.Board])];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var (_, bits, board, _) = FpgaFlags.ReadBitstream(this, arguments, session);
        using var executed = VirtualBoard.Start(bits, board, new EngineFactory(session.Cache, session.Screen), session.Cancellation);
        session.Print(executed.Ports[0]);
        try
        {
            executed.Running.Wait(session.Cancellation);
        }
        catch (OperationCanceledException)
        {
            // That is how it is switched off.
        }

        return ExitStatus.Success;
    }
}
