using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Grpc.Core;

namespace Emu.Cluster.Control;

/// <summary>The gRPC shell around <see cref="JobDesk"/>.</summary>
internal sealed class ControlService(JobDesk desk, StoreEpoch epoch, Limits limits) : V1.Control.ControlBase
{
    public const string ReportTrailer = "emu-report-bin";
    public const string EpochHeader = "emu-epoch";

    /// <summary>The answer to a call that is meant for another cluster.</summary>
    public const StatusCode OtherEpoch = StatusCode.Aborted;

    public override Task<JobSummary> Submit(IAsyncStreamReader<Part> requestStream, ServerCallContext context) => AnswerAsync(async () =>
    {
        var own = DeskFor(context);
        using var bytes = new MemoryStream();
        await foreach (var part in requestStream.ReadAllAsync(context.CancellationToken))
        {
            limits.CheckDesignBytes(bytes.Length + part.Data.Length);
            part.Data.WriteTo(bytes);
        }

        return await own.SubmitAsync(Parse(bytes), Caller.Of(context.GetHttpContext()).Name);
    });

    public override Task<JobList> List(ListRequest request, ServerCallContext context) => AnswerAsync(DeskFor(context).ListAsync);

    public override Task<JobDetail> GetJob(JobRequest request, ServerCallContext context) =>
        AnswerAsync(() => DeskFor(context).DetailAsync(request.Job));

    public override Task Follow(FollowRequest request, IServerStreamWriter<FollowReply> responseStream, ServerCallContext context) =>
        SendAsync(DeskFor(context).FollowAsync(request, context.CancellationToken), responseStream);

    public override Task<JobSummary> Cancel(JobRequest request, ServerCallContext context) =>
        AnswerAsync(() => DeskFor(context).CancelAsync(request.Job));

    public override async Task FetchSnapshot(JobRequest request, IServerStreamWriter<Part> responseStream, ServerCallContext context)
    {
        var snapshot = await AnswerAsync(() => DeskFor(context).SnapshotAsync(request.Job));
        await SendAsync(Parts.Of(snapshot.Memory).ToAsyncEnumerable(), responseStream);
    }

    public override Task<JobSummary> Remove(JobRequest request, ServerCallContext context) =>
        AnswerAsync(() => DeskFor(context).RemoveAsync(request.Job));

    public override Task<ClusterStatus> GetCluster(ClusterRequest request, ServerCallContext context) =>
        AnswerAsync(DeskFor(context).ClusterAsync);

    public override Task<NodeStatus> Drain(DrainRequest request, ServerCallContext context) =>
        AnswerAsync(() => DeskFor(context).DrainAsync(request));

    private JobDesk DeskFor(ServerCallContext context) => context.RequestHeaders.GetValue(EpochHeader) is { } meant && meant != epoch.Name
        ? throw new RpcException(new Status(OtherEpoch, "the node belongs to another cluster"))
        : desk;

    private static RpcException Failure(StatusCode code, Report report) =>
        new(new Status(code, report.Message), new Metadata { { ReportTrailer, report.ToByteArray() } });

    private static Submission Parse(MemoryStream bytes)
    {
        try
        {
            return Submission.Parser.ParseFrom(bytes.GetBuffer(), 0, (int)bytes.Length);
        }
        catch (InvalidProtocolBufferException)
        {
            throw new RefusalException(AccessDiagnostics.Malformed("job", "it is not a Submission"));
        }
    }

    private static Task<bool> SendAsync<T>(IAsyncEnumerable<T> messages, IServerStreamWriter<T> stream) => AnswerAsync(async () =>
    {
        await foreach (var message in messages)
        {
            await stream.WriteAsync(message);
        }

        return true;
    });

    private static async Task<T> AnswerAsync<T>(Func<Task<T>> answer)
    {
        try
        {
            return await answer();
        }
        catch (DiagnosticException known)
        {
            var code = known switch
            {
                RefusalException => StatusCode.FailedPrecondition,
                StoreException { IsPassing: true } => StatusCode.Unavailable,
                _ => StatusCode.ResourceExhausted,
            };
            throw Failure(code, known.Diagnostics[0].ToMessage(isRefusal: known is RefusalException));
        }
        catch (InvalidDataException damage)
        {
            throw Failure(StatusCode.DataLoss, StandingDiagnostics.StoreDamaged(damage.Message).ToMessage());
        }
        catch (Exception cause) when (cause is OrleansException or TimeoutException)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "the cluster is changing"));
        }
    }
}
