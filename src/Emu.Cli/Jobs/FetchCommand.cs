using Emu.Cli.Commands;
using Emu.Cli.Reports;
using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Snapshots;

namespace Emu.Cli.Jobs;

internal sealed class FetchCommand : ClientCommand
{
    private static readonly Option SummaryTo = SummaryFile.Option with { Help = "Write the summary to a file, and not to standard output" };

    private static readonly Option Save =
        SnapshotSettings.Save with { Help = "Write its state at its --cycles limit, or else its last checkpoint" };

    public override string Name => "fetch";

    public override string Operands => "JOB";

    public override string Example => "emu fetch 12 --summary run.json";

    public override string Purpose => "Get a job's summary, or its snapshot";

    public override string Description => "Prints the JSON summary of a job that has ended. --save also works while the job runs.";

    protected override ImmutableArray<Option> Options => [SummaryTo, Save];

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        var request = new JobRequest { Job = operands[0].AsNumber(1) };
        OutputFile.RefuseSharedPath(settings, SummaryTo, Save);
        string? summaryPath = PathOf(SummaryTo);
        string? snapshotPath = PathOf(Save);
        if (snapshotPath is not null)
        {
            var snapshot = await new RemoteRun(client, session.Screen).FetchSnapshotAsync(request.Job, session.Cancellation);
            SnapshotFile.Write(snapshot, snapshotPath);
            session.Screen.Tell($"saved job {request.Job} at cycle {snapshot.Cycle:N0}");
        }

        if (summaryPath is not null || snapshotPath is null)
        {
            var job = await client.CallAsync((control, options) => control.GetJobAsync(request, options), session.Cancellation);
            var summary = JobOutcome.Of(job.Summary, job.Result ?? throw new RefusalException(StandingDiagnostics.NotEnded(request.Job)));
            using var file = summaryPath is null ? null : OutputFile.Create(SummaryTo.Flag, summaryPath, [], session.WorkingDirectory);
            summary.WriteTo(file ?? session.Output);
        }

        return ExitStatus.Success;

        string? PathOf(Option option) => settings.Last(option) is { } path
            ? OutputFile.Check(option.Flag, path.AsPath(), [], session.WorkingDirectory)
            : null;
    }
}
