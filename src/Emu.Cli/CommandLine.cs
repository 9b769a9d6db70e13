using Emu.Cli.Commands;
using Emu.Cli.Fpga;
using Emu.Cli.Installation;
using Emu.Cli.Jobs;
using Emu.Cli.Regress;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli;

/// <summary>Finds the command, and turns whatever it throws into a message and an exit status.</summary>
internal static class CommandLine
{
    /// <summary>The first word of the commands that have two.</summary>
    private const string Fpga = "fpga";

    public static ImmutableArray<ICommand> Commands { get; } =
    [
        new InitCommand(),
        new RunCommand(),
        new VerifyCommand(),
        new PlanCommand(),
        new BenchCommand(),
        new FpgaBuildCommand(),
        new FpgaProgramCommand(),
        new FpgaVirtualCommand(),
        new RegressCommand(),
        new CertsCommand(),
        new NodeCommand(),
        new NodesCommand(),
        new DrainCommand(),
        new JobsCommand(),
        new LogsCommand(),
        new FetchCommand(),
        new CancelCommand(),
        new RemoveCommand(),
        new DoctorCommand(),
        new CacheCommand(),
    ];

    public static ExitStatus Execute(string[] arguments, Session session)
    {
        try
        {
            return Dispatch(arguments, session);
        }
        catch (Exception exception)
        {
            var failure = Failure.Of(exception, session.Cancellation);
            foreach (var diagnostic in failure.Diagnostics)
            {
                session.Screen.Report(diagnostic);
            }

            return failure.Status;
        }
    }

    private static ExitStatus Dispatch(string[] arguments, Session session)
    {
        switch (arguments)
        {
            case []:
                session.Screen.Tell(Help.Overview(Commands));
                return ExitStatus.InputRefused;
            case ["--help" or "-h" or "help"]:
                return Show(Help.Overview(Commands));
            case [LocalNodes.Command, LocalNodes.Flag]:
                LocalNodes.Serve(session.Cache);
                return ExitStatus.Success;
            case [Fpga] or [Fpga, "--help" or "-h"] or ["--help" or "-h" or "help", Fpga]:
                return Show(Help.Of(Fpga, Commands));
            case [Fpga, var name, .. var rest]:
                return Dispatch([$"{Fpga} {name}", .. rest], session);
            case ["--help" or "-h" or "help", Fpga, var name, ..]:
                return Show(Help.Of(Find($"{Fpga} {name}")));
            case ["--schema", ..]:
                return Show(DesignSchema.ToJson());
            case ["--version", ..]:
                return Show(Help.Version);
            case ["--help" or "-h" or "help", var name, ..]:
                return Show(Help.Of(Find(name)));
            case [var name, .. var rest] when rest.Contains("--help") || rest.Contains("-h"):
                return Show(Help.Of(Find(name)));
            default:
                return Find(arguments[0]).Execute(arguments[1..], session);
        }

        ExitStatus Show(string text)
        {
            session.Print(text);
            return ExitStatus.Success;
        }
    }

    private static ICommand Find(string name) =>
        Commands.FirstOrDefault(command => command.Name == name)
        ?? throw new RefusalException(CommandDiagnostics.UnknownCommand(name, Commands.Select(command => command.Name)));
}
