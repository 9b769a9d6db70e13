using Emu.Cli;
using Emu.Cli.Terminal;
using Emu.Netlists.Storage;
using Emu.Runtime;

using var interruption = new Interruption();
using var screen = Screen.ForStandardError();
var session = new Session
{
    Output = screen.Share(StandardOutput.Open()),
    Screen = screen,
    WorkingDirectory = Environment.CurrentDirectory,
    Cache = ContentCache.ForUser(),
    Cancellation = interruption.Token,
};
var status = CommandLine.Execute(args, session);
return status == ExitStatus.Interrupted ? interruption.ExitCode : (int)status;
