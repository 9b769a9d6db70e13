using System.Buffers;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Events;
using Emu.Runtime.Running;
using Emu.Runtime.Snapshots;

namespace Emu.Cluster.Control;

/// <summary>
/// A run on a standing cluster, with the options and the result of a run here. All of the user's files are read and written here.
/// </summary>
internal sealed class RemoteRun(ControlClient client, IReporter reporter)
{
    /// <summary>A job that finds free cores has them long before this.</summary>
    private static readonly TimeSpan WorthMentioning = TimeSpan.FromSeconds(2);

    private readonly OutputBuffer output = new();
    private readonly HashSet<Diagnostic> shown = [];

    /// <summary>Where the job's output has been read up to.</summary>
    private readonly FollowRequest position = new() { TextOffset = 0 };
    private SampleReader? samples;
    private JobSummary? seen;
    private long copiedCycle;
    private long? followedSince;

    /// <summary>A checkpoint that has been fetched, and waits for its output.</summary>
    private Snapshot? held;

    /// <summary>An offset of the output that lies at or beyond its cycle, once a reply has given one.</summary>
    private long? heldUntil;

    /// <summary>Whether it is news that the job waits for cores.</summary>
    public bool TellsOfWaiting { get; init; } = true;

    /// <summary>Whether whoever read the output has gone.</summary>
    public bool IsOutputClosed => output.IsClosed;

    /// <summary>Chooses the cut, and hands the job over. It ends with the job stored or not, even if it is cancelled.</summary>
    public async Task<JobSummary> SubmitAsync(Netlist design, RunOptions options, EngineFactory engines, CancellationToken cancellation)
    {
        if (options.Restore is { } snapshot)
        {
            Restoration.Admit(snapshot, Fingerprint.Of(design), design, options with { Reporter = SilentReporter.Instance });
        }

        if (options.IsCut)
        {
            // A cut that may lie between nodes is chosen for their links.
            var nodes = (await client.DescribeAsync(cancellation)).Nodes;
            int expected = options.Nodes > 0 ? options.Nodes : nodes.Any(node => node.Cores >= options.Partitions) ? 1 : nodes.Count;
            var division = CutChoice.Divide(design, options with { Nodes = expected }, engines, cancellation);
            (design, options) = (division.Design, options with { Assignment = division.Assignment });
        }

        cancellation.ThrowIfCancellationRequested();
        using (reporter.Working("submitting the job"))
        {
            return await SubmitAsync(new JobOrder(design, options).ToSubmission(), CancellationToken.None);
        }
    }

    public async Task<JobSummary> SubmitAsync(Submission submission, CancellationToken cancellation)
    {
        seen = await client.SubmitAsync(submission, cancellation);
        return seen;
    }

    /// <summary>
    /// Passes a job's output, samples, checkpoints and progress to what the options name. Returns the last reply: at the job's end,
    /// or when the output's reader has gone. After a cancellation, another call goes on from where this one was.
    /// </summary>
    /// <param name="job">Its number.</param>
    /// <param name="options">Only their streams and callbacks count.</param>
    /// <param name="waits">If not, it stops at what the job has printed so far.</param>
    /// <param name="cancellation">Stops following, and leaves the job alone.</param>
    public async Task<FollowReply> FollowAsync(long job, RunOptions options, bool waits, CancellationToken cancellation)
    {
        (position.Job, position.StopAtEnd) = (job, !waits);
        if (samples is null && !options.Observers.IsEmpty)
        {
            (samples, position.SamplesOffset) = (new SampleReader(options.Observers), 0);
        }

        bool wasClosed = output.IsClosed;
        var last = new FollowReply();
        await foreach (var reply in client.FollowAsync(position, cancellation))
        {
            // A store that has been wiped numbers its jobs from one again.
            if (seen is not null && !seen.Submitted.Equals(reply.Summary.Submitted))
            {
                throw new RefusalException(StandingDiagnostics.NoSuchJob(job));
            }

            last = reply;
            Pass(reply, options);
            Tell(reply, waits && TellsOfWaiting);
            if (options.Checkpoints is { OnlyToResume: false } checkpoints && !output.IsClosed)
            {
                await CopyCheckpointAsync(reply.Summary, checkpoints, cancellation);
            }

            seen = reply.Summary;
            if (output.IsClosed && !wasClosed)
            {
                break;
            }
        }

        return last;
    }

    /// <summary>Ends the job, and follows it to that end.</summary>
    public async Task<FollowReply> CancelAsync(long job, RunOptions options, CancellationToken deadline)
    {
        await client.CancelAsync(job, deadline);
        return await FollowAsync(job, options, waits: true, deadline);
    }

    public async Task<Snapshot> FetchSnapshotAsync(long job, CancellationToken cancellation) =>
        SnapshotFormat.FromBytes(await client.FetchSnapshotAsync(job, cancellation), $"the snapshot of job {job}");

    private void Pass(FollowReply reply, RunOptions options)
    {
        foreach (var piece in reply.Text)
        {
            output.For(piece.IsError ? options.Error : options.Output).Write(piece.Data.Span);
        }

        output.Flush();
        samples?.Read(reply.Samples.Span);
        if (reply.Summary.State == JobState.Running)
        {
            options.Progress?.Invoke(reply.Summary.Cycles);
        }
    }

    private void Tell(FollowReply reply, bool waits)
    {
        var job = reply.Summary;
        List<Diagnostic> news = [.. reply.Reports.Select(report => report.ToDiagnostic())];
        var waited = TimeProvider.System.GetElapsedTime(followedSince ??= TimeProvider.System.GetTimestamp());
        if (waits && job.State == JobState.Queued && waited > WorthMentioning && job.Equals(seen))
        {
            news.Add(StandingDiagnostics.Waiting(job.Id));
        }

        foreach (var diagnostic in news)
        {
            if (shown.Add(diagnostic))
            {
                reporter.Report(diagnostic);
            }
        }

        if (job.Attempt > Math.Max(1, seen?.Attempt ?? job.Attempt))
        {
            reporter.Report(StandingDiagnostics.Resuming(job.Id, job.Setback, job.HasCheckpointCycle ? job.CheckpointCycle : null));
        }
    }

    /// <summary>The store has only the latest checkpoint, which may be newer than the one that a reply names.</summary>
    private async Task CopyCheckpointAsync(JobSummary job, CheckpointOptions checkpoints, CancellationToken cancellation)
    {
        HandOver(job, checkpoints);
        if (held is null && job.CheckpointCycle > copiedCycle)
        {
            held = await FetchSnapshotAsync(job.Id, cancellation);
            HandOver(job, checkpoints);
        }
    }

    /// <summary>A checkpoint is handed over only once the output before it has been, so that a run from it misses no line.</summary>
    private void HandOver(JobSummary job, CheckpointOptions checkpoints)
    {
        if (held is null || job.CheckpointCycle < held.Cycle)
        {
            return;
        }

        heldUntil ??= job.OutputBytes;
        if (position.TextOffset >= heldUntil)
        {
            checkpoints.Keep(held);
            copiedCycle = held.Cycle;
            held = null;
            heldUntil = null;
        }
    }
}
