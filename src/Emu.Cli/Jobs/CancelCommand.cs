using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Jobs;

internal sealed class CancelCommand : ClientCommand
{
    public override string Name => "cancel";

    public override string Operands => "JOB...";

    public override string Example => "emu cancel 12";

    public override string Purpose => "End jobs";

    public override string Description => "Ends the jobs, and waits until they have stopped. Their output and their last checkpoints stay.";

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        // All are told first, or one that is queued would start in the place of another.
        List<JobSummary> jobs = [];
        List<Diagnostic> refusals = [];
        foreach (long job in operands.Select(number => number.AsNumber(1)).OrderDescending().ToList())
        {
            try
            {
                jobs.Insert(0, await client.CancelAsync(job, session.Cancellation));
            }
            catch (RefusalException refusal)
            {
                refusals.InsertRange(0, refusal.Diagnostics);
            }
        }

        foreach (var told in jobs)
        {
            session.Print((told.HasEnded ? told : await EndOfAsync(client, told.Id, session.Cancellation)) switch
            {
                null => $"job {told.Id} has ended, and was removed",
                { State: JobState.Cancelled } job => $"job {job.Id} was cancelled after {job.Cycles:N0} cycles",
                var job => $"job {job.Id} had ended already: {job.State.ToWord()}",
            });
        }

        return refusals.Count == 0 ? ExitStatus.Success : throw new RefusalException(refusals);
    }

    /// <summary>Null if it is gone: a regression removes each of its jobs as soon as it ends.</summary>
    private static async Task<JobSummary?> EndOfAsync(ControlClient client, long job, CancellationToken cancellation)
    {
        try
        {
            return (await client.FollowAsync(new FollowRequest { Job = job }, cancellation).LastAsync(cancellation)).Summary;
        }
        catch (RefusalException)
        {
            return null;
        }
    }
}
