using Emu.Cli.Jobs;
using Emu.Cli.Plans;
using Emu.Cli.Platforms;
using Emu.Cli.Reports;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Commands;

internal sealed class RunCommand : ICommand
{
    public string Name => "run";

    public string Example => "emu run configs/soc4.yaml --partitions 2 --cycles 5000 --waves soc.fst";

    public string Purpose => "Emulate the design";

    public string Description => "Emulates the design. Standard output is exactly what it prints; all else goes to standard error.";

    public ImmutableArray<OptionGroup> Groups => [.. Emulation.Groups, new("Platform", [.. PlatformFlags.All, PlatformFlags.Virtual]), ClusterRun.Group];

    public ImmutableArray<Option> Outputs => [StimulusFlags.Waves];

    public ExitStatus Execute(string[] arguments, Session session) =>
        SummaryFile.Around(this, arguments, session, settings =>
        {
            if (PlatformFlags.IsWanted(settings))
            {
                return PlatformWork.Run(settings, session);
            }

            var summary = ClusterRun.IsWanted(settings)
                ? ClusterRun.Perform(settings, session)
                : Emulation.Perform(settings, session, (emulator, netlist, options) =>
                    Summary.Of(emulator.Run(netlist, options, session.Cancellation)));
            if (session.Screen.IsTerminal && PaceReport.Of(summary.Run) is { } pace)
            {
                session.Screen.Tell(pace.ToString());
            }

            return summary;
        });
}
