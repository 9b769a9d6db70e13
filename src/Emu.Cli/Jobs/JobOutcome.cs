using Emu.Cli.Reports;
using Emu.Cluster;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Jobs;

internal static class JobOutcome
{
    /// <summary>How a job ended, as the same run would have ended here. Its start is timed from its submission.</summary>
    public static Summary Of(JobSummary job, JobResult result)
    {
        var summary = Summary.Of(result.ToRunResult(job)) with
        {
            LaunchedAt = job.Submitted.ToDateTime(),
            Handshakes = [.. result.Handshakes.Select(Tallies.ToCount)],
        };
        if (result.Error?.ToException() is { } error)
        {
            return summary with { Exit = error is RefusalException ? ExitStatus.InputRefused : ExitStatus.EmuFailed, Diagnostics = error.Diagnostics };
        }

        return job.State == JobState.Cancelled ? summary with { Diagnostics = [StandingDiagnostics.Cancelled(job.Id, job.Cycles)] } : summary;
    }
}
