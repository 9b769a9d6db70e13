using Emu.Cli.Commands;
using Emu.Fpga.Boards;
using Emu.Fpga.Virtual;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Fpga;

internal sealed class FpgaProgramCommand : ICommand
{
    private static readonly Option Port =
        new("--port", null, "PORT", ValueShape.Text, "The board's serial port, to choose among several");

    public string Name => "fpga program";

    public string Operands => FpgaFlags.Bitstream;

    public string Example => "emu fpga program build/hx8k.bin --board hx8k";

    public string Purpose => "Load a bitstream into a board";

    public string Description => "Checks that the file is a whole bitstream for the board's part, and loads it with openFPGALoader.";

    public ImmutableArray<OptionGroup> Groups { get; } = [new("Board", [FpgaFlags.Board, Port])];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var (path, bits, board, flags) = FpgaFlags.ReadBitstream(this, arguments, session);
        var programmer = board.Programmer ?? throw new RefusalException(BoardDiagnostics.NoProgrammer(board));
        Configuration.Unpack(bits, board, session.Cancellation);
        using (session.Screen.Working($"programming {board.Name}"))
        {
            programmer.Load(path, flags.Last(Port) is { } port ? port.Context.FullPath(port.AsPath()) : null, session.Cancellation);
        }

        session.Screen.Tell($"programmed {board.Name}");
        return ExitStatus.Success;
    }
}
