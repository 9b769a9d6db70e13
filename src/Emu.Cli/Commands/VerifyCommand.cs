using Emu.Cli.Platforms;
using Emu.Cli.Reports;
using Emu.Cli.Terminal;
using Emu.Frontend.Inputs;
using Emu.Runtime;
using Emu.Runtime.Verification;

namespace Emu.Cli.Commands;

internal sealed class VerifyCommand : ICommand
{
    private static Option Replace =>
        PlatformFlags.Replace with { Value = "[PATH=]MODULE", Help = "Check a module with token ports against an instance, or the top" };

    public string Name => "verify";

    public string Example => "emu verify configs/soc4.yaml --partitions 3 --jitter 7 --cycles 5000";

    public string Purpose => "Compare the cut run with the uncut interpreter, cycle by cycle";

    public string Description =>
        "Runs the design as 'emu run' does, beside the uncut interpreter, and names the first cycle and signal\n"
        + "that differ. With no cut, it checks the engine. It goes at the interpreter's pace: see --cycles.\n"
        + "With --replace, it checks your module against the original alone, and writes any counter-example to --waves.";

    public ImmutableArray<OptionGroup> Groups =>
    [
        .. Emulation.Groups,
        new("Refinements", [Replace, UserNodes.ProofCycles]),
    ];

    public ImmutableArray<Option> Outputs => [StimulusFlags.Waves];

    public static Summary Conclude(VerifyResult result, Screen screen)
    {
        var run = result.Run;
        if (result.Mismatch is { } mismatch)
        {
            return new Summary(ExitStatus.DesignFailed, [mismatch.Diagnostic], run);
        }

        if (run.Status is RunStatus.Finished or RunStatus.Limit or RunStatus.Failed)
        {
            string subject = run.Partitions is [var whole] ? $"the {whole.Engine} engine matches" : $"{run.Partitions.Length} partitions match";
            string since = run.RestoredCycles > 0 ? " since the snapshot" : "";
            screen.Tell($"verified: {subject} the uncut interpreter in all {run.Cycles - run.RestoredCycles:N0} cycles{since}");
            foreach (var board in run.Partitions.Where(partition => partition.Engine.Contains('@', StringComparison.Ordinal)))
            {
                string state = run.StateHash is null ? "tokens and effects" : "tokens, its effects and its last state";
                screen.Tell($"  {board.Name} ran on {board.Engine}, and was compared by its {state}");
            }
        }

        return Summary.Of(run);
    }

    public ExitStatus Execute(string[] arguments, Session session) =>
        SummaryFile.Around(this, arguments, session, settings =>
        {
            FlagRules.Require(settings, PlatformFlags.Replace, neededBy: [UserNodes.ProofCycles]);
            return settings.Has(PlatformFlags.Replace)
                ? UserNodes.Verify(settings, session)
                : Emulation.Perform(settings, session, (emulator, netlist, options) =>
                    Conclude(emulator.Verify(netlist, options, session.Cancellation), session.Screen));
        });
}
