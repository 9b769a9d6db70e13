using Emu.Cli.Terminal;
using Emu.Cluster.Control;
using Emu.Frontend.Inputs;
using Emu.Runtime;

namespace Emu.Cli.Jobs;

internal sealed class LogsCommand : ClientCommand
{
    private static readonly Option Follow =
        Option.Switch("-f", "Follow it to its end, and exit as its run would; also --follow") with { Aliases = ["--follow"] };

    public override string Name => "logs";

    public override string Operands => "JOB";

    public override string Example => "emu logs -f 12";

    public override string Purpose => "Print what a job's design has printed";

    public override string Description => "Prints what the job's design has printed, from its first line. Ctrl-C leaves the job running.";

    protected override ImmutableArray<Option> Options => [Follow];

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        var run = new RemoteRun(client, session.Screen);
        using var progress = new ProgressLine(session.Screen, limit: null);
        var options = new RunOptions { Output = session.Output, Error = session.Screen.Error, Progress = progress.Show };
        var last = await run.FollowAsync(operands[0].AsNumber(1), options, waits: settings.Has(Follow), session.Cancellation);
        if (run.IsOutputClosed || !settings.Has(Follow))
        {
            return run.IsOutputClosed ? ExitStatus.OutputClosed : ExitStatus.Success;
        }

        var summary = JobOutcome.Of(last.Summary, last.Result);
        summary.Tell(session.Screen);
        return summary.Exit;
    }
}
