using Emu.Cluster.Access;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Grpc.Core;

namespace Emu.Cluster.Control;

/// <summary>The gRPC shell around <see cref="JobDesk"/>.</summary>
internal sealed class ControlService(JobDesk desk, Limits limits) : V1.Control.ControlBase
{
    public const string ReportTrailer = "emu-report-bin";

    public override Task<JobSummary> Submit(IAsyncStreamReader<Part> requestStream, ServerCallContext context) => AnswerAsync(async () =>
    {
        using var bytes = new MemoryStream();
        await foreach (var part in requestStream.ReadAllAsync(context.CancellationToken))
        {
            limits.CheckDesignBytes(bytes.Length + part.Data.Length);
            part.Data.WriteTo(bytes);
        }

        return await desk.SubmitAsync(Parse(bytes), Caller.Of(context.GetHttpContext()).Name);
    });

    public override Task<JobList> List(ListRequest request, ServerCallContext context) => AnswerAsync(desk.ListAsync);

    public override Task<JobDetail> GetJob(JobRequest request, ServerCallContext context) => AnswerAsync(() => desk.DetailAsync(request.Job));

    public override Task Follow(FollowRequest request, IServerStreamWriter<FollowReply> responseStream, ServerCallContext context) =>
        SendAsync(desk.FollowAsync(request, context.CancellationToken), responseStream);

    public override Task<JobSummary> Cancel(JobRequest request, ServerCallContext context) =>
        AnswerAsync(() => desk.CancelAsync(request.Job));

    public override async Task FetchSnapshot(JobRequest request, IServerStreamWriter<Part> responseStream, ServerCallContext context)
    {
        var snapshot = await AnswerAsync(() => desk.SnapshotAsync(request.Job));
        await SendAsync(Parts.Of(snapshot.Memory).ToAsyncEnumerable(), responseStream);
    }

    public override Task<JobSummary> Remove(JobRequest request, ServerCallContext context) =>
        AnswerAsync(() => desk.RemoveAsync(request.Job));

    public override Task<ClusterStatus> GetCluster(ClusterRequest request, ServerCallContext context) => AnswerAsync(desk.ClusterAsync);

    public override Task<NodeStatus> Drain(DrainRequest request, ServerCallContext context) => AnswerAsync(() => desk.DrainAsync(request));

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
            var report = known.Diagnostics[0].ToMessage(isRefusal: known is RefusalException);
            throw new RpcException(new Status(code, report.Message), new Metadata { { ReportTrailer, report.ToByteArray() } });
        }
        catch (InvalidDataException damage)
        {
            throw new RpcException(new Status(StatusCode.DataLoss, damage.Message));
        }
        catch (Exception cause) when (cause is OrleansException or TimeoutException)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "the cluster is changing"));
        }
    }
}
