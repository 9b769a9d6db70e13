using Emu.Cli;
using Emu.Cli.Commands;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;
using Emu.Runtime;

// A node takes its orders from the run that started it, and not from the terminal's signals.
using var interruption = args is [LocalNodes.Command, LocalNodes.Flag] ? null : new Interruption();
using var screen = Screen.ForStandardError();
var session = new Session
{
    Output = screen.Share(StandardOutput.Open()),
    Screen = screen,
    WorkingDirectory = Environment.CurrentDirectory,
    Cache = ContentCache.ForUser(),
    Cancellation = interruption?.Token ?? CancellationToken.None,
};
var status = CommandLine.Execute(args, session);
return status == ExitStatus.Interrupted && interruption is not null ? interruption.ExitCode : (int)status;
