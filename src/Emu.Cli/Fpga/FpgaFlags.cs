using Emu.Cli.Commands;
using Emu.Fpga.Boards;
using Emu.Fpga.Offloading;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Fpga;

/// <summary>What the <c>emu fpga</c> commands share.</summary>
internal static class FpgaFlags
{
    public const string Bitstream = "FILE.bin";

    /// <summary>Far more than the largest iCE40 takes.</summary>
    private const long MostBitstreamBytes = 16 << 20;

    public static Option Board { get; } = new("--board", null, "NAME|FILE", ValueShape.Text, "hx8k, icebreaker, or a board file");

    public static Setting Require(Settings settings, Option option) =>
        settings.Last(option) ?? throw new RefusalException(OffloadDiagnostics.Missing(option.Flag, option.Usage));

    /// <summary>Reads <c>FILE.bin --board NAME [FLAGS]</c>.</summary>
    public static (string Path, byte[] Bits, Board Board, Settings Flags) ReadBitstream(
        Commands.ICommand command, string[] arguments, Session session)
    {
        string usage = $"emu {command.Name} {Bitstream} {Board.Usage}";
        var context = new InputContext(session.WorkingDirectory, Environment.GetEnvironmentVariable);
        var (operand, flags) = Operand.Split(arguments, [.. command.Groups.SelectMany(group => group.Options)], context, usage);
        var file = operand ?? throw new RefusalException(OffloadDiagnostics.Missing("the bitstream", usage));
        var board = BoardFile.Find(Require(flags, Board));
        var found = new FileInfo(context.FullPath(file.AsPath()));
        return found switch
        {
            { Exists: false } => throw new RefusalException(InputDiagnostics.MissingFile("bitstream", file.AsPath(), file)),
            { Length: > MostBitstreamBytes } =>
                throw new RefusalException(InputDiagnostics.Unreadable("bitstream", file.AsPath(), "it is too large", default)),
            _ => (found.FullName, File.ReadAllBytes(found.FullName), board, flags),
        };
    }
}
