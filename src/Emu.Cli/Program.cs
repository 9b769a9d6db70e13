using Emu.Cli;
using Emu.Cli.Commands;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;
using Emu.Runtime;

// A run's own node takes its orders from that run, and not from the terminal's signals. A standing node needs time to drain.
using var interruption = args switch
{
    [LocalNodes.Command, LocalNodes.Flag] => null,
    [LocalNodes.Command, ..] => new Interruption(NodeCommand.Deadline),
    _ => new Interruption(Interruption.UsualDeadline),
};
using var screen = Screen.ForStandardError();
string workingDirectory;
try
{
    workingDirectory = Environment.CurrentDirectory;
}
catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
{
    screen.Report(CommandDiagnostics.NoWorkingDirectory());
    return (int)ExitStatus.InputRefused;
}

var session = new Session
{
    Output = screen.Share(StandardOutput.Open()),
    Screen = screen,
    WorkingDirectory = workingDirectory,
    Cache = ContentCache.ForUser(),
    Cancellation = interruption?.Token ?? CancellationToken.None,
    IsCtrlC = () => interruption?.ExitCode == (int)ExitStatus.Interrupted,
};
var status = CommandLine.Execute(args, session);
return status == ExitStatus.Interrupted && interruption is not null ? interruption.ExitCode : (int)status;
