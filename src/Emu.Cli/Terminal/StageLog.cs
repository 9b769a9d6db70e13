using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Terminal;

/// <summary>A build takes minutes, so a log shows its stages too.</summary>
internal sealed class StageLog(Screen screen) : IReporter
{
    public void Report(Diagnostic diagnostic) => screen.Report(diagnostic);

    public IDisposable? Working(string activity)
    {
        if (!screen.IsTerminal)
        {
            screen.Tell(activity);
        }

        return screen.Working(activity);
    }
}
