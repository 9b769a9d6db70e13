using System.Runtime.CompilerServices;
using Emu.Cli.Jobs;
using Emu.Cli.Nodes;
using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Farm;
using Emu.Farm.Running;
using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;

namespace Emu.Cli.Regress;

/// <summary>
/// Runs each test as a job of a standing cluster, which moves it off a node that is lost. The ticket is the job's token,
/// so a client that was killed finds its jobs again, and does not start them twice.
/// </summary>
internal sealed class ClusterRunner(ControlClient client, IReporter reporter) : IRunner
{
    /// <summary>A second job for each core waits in the queue, so that no core waits for the client.</summary>
    private const int JobsPerCore = 2;

    private const int MostJobs = 256;

    public bool HasNodes => true;

    /// <summary>It is never inlined, so that a run here loads none of gRPC.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static (int Runs, Func<IRunner> Connect) Connect(Settings flags, int? jobs, Session session)
    {
        var targets = ClientFlags.ToTargets(flags);
        var reporter = new SparingReporter(session.Screen);
        using var client = new ControlClient(targets, reporter);
        var nodes = client.DescribeAsync(session.Cancellation).GetAwaiter().GetResult().Nodes;
        return (jobs ?? Math.Clamp(JobsPerCore * nodes.Sum(node => node.Cores), JobsPerCore, MostJobs), () => new ClusterRunner(client.Twin(), reporter));
    }

    public RunResult Run(Netlist design, RunOptions options, string ticket, CancellationToken cancellation) =>
        RunAsync(design, options, ticket, cancellation).GetAwaiter().GetResult();

    public void Dispose() => client.Dispose();

    private async Task<RunResult> RunAsync(Netlist design, RunOptions options, string ticket, CancellationToken cancellation)
    {
        var submission = new JobOrder(design, options).ToSubmission();
        submission.Token = ticket;
        var run = new RemoteRun(client, reporter) { TellsOfWaiting = false };
        long job = (await run.SubmitAsync(submission, cancellation)).Id;

        // Once the run is cancelled, there is a little time to end the job.
        using var deadline = new CancellationTokenSource();
        using var countdown = cancellation.Register(() => deadline.CancelAfter(ClusterRun.TimeToCancel));
        FollowReply last;
        try
        {
            last = await FollowAsync(run, job, options, cancellation, deadline.Token);
            await RemoveAsync(job, deadline.Token);
        }
        catch (OperationCanceledException cause)
        {
            throw new InfrastructureException(StandingDiagnostics.LostTouch(job, "it did not end when told to"), cause);
        }
        catch (RefusalException gone)
        {
            throw new InfrastructureException(gone.Diagnostics[0], gone);
        }

        if (last.Result.Error is { } error)
        {
            throw error.ToException();
        }

        return last.Summary.State == JobState.Cancelled && !cancellation.IsCancellationRequested
            ? throw new InfrastructureException(FarmDiagnostics.JobCancelled(job))
            : last.Result.ToRunResult(last.Summary);
    }

    private static async Task<FollowReply> FollowAsync(
        RemoteRun run, long job, RunOptions options, CancellationToken cancellation, CancellationToken deadline)
    {
        try
        {
            return await run.FollowAsync(job, options, waits: true, cancellation);
        }
        catch (OperationCanceledException)
        {
            return await run.CancelAsync(job, options, deadline);
        }
    }

    private async Task RemoveAsync(long job, CancellationToken deadline)
    {
        try
        {
            await client.RemoveAsync(job, deadline);
        }
        catch (RefusalException)
        {
            // It is gone already, and its result is here.
        }
    }
}
