using System.Runtime.CompilerServices;
using Emu.Cluster.Admitting;
using Emu.Cluster.Jobs;
using Emu.Cluster.Nodes;
using Emu.Cluster.Scheduling;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace Emu.Cluster.Control;

/// <summary>
/// What a node does for clients. It works from the store, so it needs no other node to be alive. A mistake of the caller
/// is a <see cref="RefusalException"/>, and trouble with the store a <see cref="StoreException"/>.
/// </summary>
internal sealed class JobDesk(JobStore jobs, StoreEpoch epoch, IGrainFactory grains, NodeAgent agent, Limits limits) : IClusterView
{
    private const int ReplyBytes = 1 << 20;

    private static readonly TimeSpan FollowPeriod = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(1);

    /// <summary>For a grain whose answer would be good to have.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    /// <summary>A coordinator writes its job's record every second, if the store lets it.</summary>
    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(3);

    public async Task<JobSummary> SubmitAsync(Submission submission, string owner)
    {
        var order = await Task.Run(() => JobOrder.Read(submission, limits));
        var summary = order.Describe();
        summary.Owner = owner;
        summary.Submitted = Timestamp.FromDateTime(DateTime.UtcNow);
        var wishes = new JobRecord
        {
            Summary = summary,
            Token = submission.Token,
            WantedNodes = submission.Nodes,
            WantedBoards = { order.WantedBoards() },
        };
        if (wishes.WantedBoards.Count > 0)
        {
            BoardAllocation.RefuseUnmet(wishes, [.. agent.Cluster.Nodes, .. (await grains.Scheduler().Describe()).Unpack().Nodes]);
        }

        var record = await jobs.AddAsync(wishes, submission);
        await grains.Scheduler().Wake();
        return record.Summary;
    }

    public async Task<JobList> ListAsync() =>
        new() { Jobs = { (await Task.WhenAll((await jobs.ListAsync()).Select(WithUnrecordedAsync))).Select(record => record.Summary) } };

    public async Task<JobDetail> DetailAsync(long job)
    {
        var record = await FindAsync(job);
        var detail = (await ViewAsync(record, withGraph: true))?.Detail ?? await jobs.ReadAsync<JobDetail>(job, JobFile.Detail) ?? new JobDetail();
        detail.Summary = record.Summary;
        detail.Reports.Add(record.Reports);
        detail.Result = await ResultOfAsync(record);
        return detail;
    }

    /// <summary>About a megabyte of a log at most, and nothing at its end.</summary>
    public async Task<ImmutableArray<OutputPiece>> ReadAsync(long job, Log log, long offset) =>
        await ReadAsync(job, log, offset, LengthOf(await FindAsync(job), log));

    public async IAsyncEnumerable<FollowReply> FollowAsync(FollowRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        Admission.Check(request);
        long text = request.HasTextOffset ? request.TextOffset : long.MaxValue;
        long samples = request.HasSamplesOffset ? request.SamplesOffset : long.MaxValue;
        (JobSummary? Summary, long At) told = default;
        var record = await FindAsync(request.Job);
        while (true)
        {
            var reply = new FollowReply
            {
                Summary = record.Summary,
                Text = { await ReadAsync(record.Id, Log.Text, text, record.Summary.OutputBytes) },
                Samples = (await ReadAsync(record.Id, Log.Samples, samples, record.SampleBytes)).FirstOrDefault()?.Data ?? ByteString.Empty,
                Reports = { record.Reports },
                Addresses = { agent.Cluster.Nodes.Select(node => node.Address) },
                Epoch = epoch.Name,
            };
            text += reply.Text.Sum(piece => piece.Data.Length);
            samples += reply.Samples.Length;
            bool isAtEnd = text >= record.Summary.OutputBytes && samples >= record.SampleBytes;
            reply.Result = isAtEnd ? await ResultOfAsync(record) : null;
            if (record.IsWaiting && agent.Cluster.Trouble is { } trouble)
            {
                reply.Reports.Add(new Report(trouble) { Level = Report.Types.Level.Warning });
            }

            bool isNews = reply.Text.Count + reply.Samples.Length > 0 || !record.Summary.Equals(told.Summary);
            if (isNews || TimeProvider.System.GetElapsedTime(told.At) >= LongestSilence)
            {
                told = (record.Summary, TimeProvider.System.GetTimestamp());
                yield return reply;
            }

            if (isAtEnd && (record.HasEnded || request.StopAtEnd))
            {
                yield break;
            }

            await Task.Delay(isAtEnd ? FollowPeriod : TimeSpan.Zero, cancellation);
            if (!request.StopAtEnd)
            {
                record = await FindAsync(request.Job);
            }
        }
    }

    public async Task<JobSummary> CancelAsync(long job) => (await jobs.UpdateAsync(job, record => record.Cancel()) ?? await FindAsync(job)).Summary;

    public async Task<ByteString> SnapshotAsync(long job)
    {
        await FindAsync(job);
        var checkpoint = await jobs.ReadAsync<StoredCheckpoint>(job, JobFile.Checkpoint);
        return checkpoint?.Snapshot ?? throw new RefusalException(StandingDiagnostics.NoSnapshot(job));
    }

    public async Task<JobSummary> RemoveAsync(long job)
    {
        var record = await FindAsync(job);
        if (!record.HasEnded)
        {
            throw new RefusalException(StandingDiagnostics.NotEnded(job));
        }

        await jobs.RemoveAsync(record);
        return record.Summary;
    }

    public async Task<ClusterStatus> ClusterAsync() =>
        new((await IfAnswered(grains.Scheduler().Describe()))?.Unpack() ?? agent.Cluster) { Epoch = epoch.Name };

    public async Task<NodeStatus> DrainAsync(DrainRequest request) => (await grains.Scheduler().Drain(request)).Unpack() switch
    {
        { Trouble: { } trouble } => throw trouble.ToException(),
        { Nodes: [var node, ..] } => node,
        _ => throw new RefusalException(StandingDiagnostics.NoSuchNode(request.Node, agent.Cluster.Nodes.Select(node => node.Name))),
    };

    private static long LengthOf(JobRecord record, Log log) => log == Log.Text ? record.Summary.OutputBytes : record.SampleBytes;

    private static async Task<T?> IfAnswered<T>(Task<T> call)
        where T : class
    {
        Task waited = call.WaitAsync(Patience);
        await waited.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return call.IsCompletedSuccessfully ? await call : null;
    }

    private async Task<JobRecord> FindAsync(long job) =>
        await WithUnrecordedAsync(await jobs.FindAsync(job) ?? throw new RefusalException(StandingDiagnostics.NoSuchJob(job)));

    /// <summary>A job that has ended because the store is full cannot say so in the store.</summary>
    private async Task<JobRecord> WithUnrecordedAsync(JobRecord record)
    {
        if (DateTime.UtcNow - record.Updated.ToDateTime() > Overdue && (await ViewAsync(record, withGraph: false))?.UnrecordedError is { } error)
        {
            record.Fail(error);
        }

        return record;
    }

    private async Task<CoordinatorView?> ViewAsync(JobRecord record, bool withGraph) =>
        record.IsPlaced ? (await IfAnswered(grains.CoordinatorOf(record).View(withGraph)))?.Unpack() : null;

    private async Task<JobResult?> ResultOfAsync(JobRecord record) =>
        record.HasEnded ? await jobs.ReadAsync<JobResult>(record.Id, JobFile.Result) ?? new JobResult { Error = record.Error } : null;

    private async Task<ImmutableArray<OutputPiece>> ReadAsync(long job, Log log, long from, long length)
    {
        if (from < 0 || from >= length)
        {
            return [];
        }

        int size = LogWriter.PageBytesOf(log);
        long first = from / size;
        long to = Math.Min(length, (first * size) + ReplyBytes);
        var pages = await Task.WhenAll(Enumerable.Range(0, (int)(((to - 1) / size) - first + 1)).Select(async index =>
        {
            long start = (first + index) * size;
            var page = await jobs.ReadAsync<LogPage>(job, JobFile.Page(log, first + index)) ?? throw new RefusalException(StandingDiagnostics.NoSuchJob(job));
            return LogWriter.PiecesOf(page, (int)(from - start), (int)(to - start));
        }));
        return [.. pages.SelectMany(pieces => pieces)];
    }
}
