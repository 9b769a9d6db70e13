using System.Runtime.CompilerServices;
using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

namespace Emu.Cluster.Control;

/// <summary>
/// A client of a whole cluster. It learns the other nodes from the first, and turns to them when that one fails. Every call
/// may be repeated without harm, and is. Not for several threads at once.
/// </summary>
internal sealed class ControlClient(ImmutableArray<ClusterTarget> given, IReporter reporter) : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    /// <summary>A node says something every second while a job is followed. One that has hung is left after this long.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(6);

    /// <summary>For one try of a call that carries a design or a snapshot.</summary>
    private static readonly TimeSpan TimeForTransfer = TimeSpan.FromMinutes(2);

    /// <summary>The first is in use.</summary>
    private readonly List<ClusterTarget> targets = [.. given];
    private GrpcChannel? channel;
    private bool hasBeenAnswered;

    /// <summary>How long to try before the first answer: enough for a node that was started a moment ago.</summary>
    public TimeSpan FirstPatience { get; set; } = TimeSpan.FromSeconds(3);

    /// <summary>How long to try after that: enough for a machine to restart.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>A client for another thread, which knows what this one has learnt.</summary>
    public ControlClient Twin() => new([.. targets], reporter) { hasBeenAnswered = hasBeenAnswered };

    public async Task<ClusterStatus> DescribeAsync(CancellationToken cancellation)
    {
        var cluster = await CallAsync((client, options) => client.GetClusterAsync(new ClusterRequest(), options), cancellation);
        Learn(cluster.Nodes.Select(node => node.Address));
        return cluster;
    }

    public Task<JobSummary> SubmitAsync(Submission submission, CancellationToken cancellation)
    {
        byte[] bytes = submission.ToByteArray();
        return RetryAsync(SendAsync, cancellation);

        async Task<JobSummary> SendAsync(V1.Control.ControlClient client)
        {
            using var call = client.Submit(deadline: DateTime.UtcNow + TimeForTransfer, cancellationToken: cancellation);
            foreach (var part in Parts.Of(bytes))
            {
                await call.RequestStream.WriteAsync(part, cancellation);
            }

            await call.RequestStream.CompleteAsync();
            return await call;
        }
    }

    public Task<JobSummary> CancelAsync(long job, CancellationToken cancellation) =>
        CallAsync((client, options) => client.CancelAsync(new JobRequest { Job = job }, options), cancellation);

    public Task<byte[]> FetchSnapshotAsync(long job, CancellationToken cancellation) => RetryAsync(
        async client =>
        {
            using var call = client.FetchSnapshot(new JobRequest { Job = job }, null, DateTime.UtcNow + TimeForTransfer, cancellation);
            using var bytes = new MemoryStream();
            await foreach (var part in call.ResponseStream.ReadAllAsync(cancellation))
            {
                part.Data.WriteTo(bytes);
            }

            return bytes.ToArray();
        },
        cancellation);

    public Task<T> CallAsync<T>(Func<V1.Control.ControlClient, CallOptions, AsyncUnaryCall<T>> call, CancellationToken cancellation) => RetryAsync(
        client => call(client, new CallOptions(deadline: DateTime.UtcNow + LongestSilence, cancellationToken: cancellation)).ResponseAsync,
        cancellation);

    /// <summary>
    /// Every byte of the logs once, whichever nodes send them. It moves the request's offsets on, so a request can be taken up
    /// again.
    /// </summary>
    public async IAsyncEnumerable<FollowReply> FollowAsync(FollowRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        AsyncServerStreamingCall<FollowReply>? call = null;
        try
        {
            while (await RetryAsync(NextAsync, cancellation, request.Job) is { } reply)
            {
                Learn(reply.Addresses);
                if (request.HasTextOffset)
                {
                    request.TextOffset += reply.Text.Sum(piece => piece.Data.Length);
                }

                if (request.HasSamplesOffset)
                {
                    request.SamplesOffset += reply.Samples.Length;
                }

                yield return reply;
            }
        }
        finally
        {
            call?.Dispose();
        }

        async Task<FollowReply?> NextAsync(V1.Control.ControlClient client)
        {
            call ??= client.Follow(request.Clone(), cancellationToken: cancellation);
            try
            {
                return await call.ResponseStream.MoveNext(cancellation).WaitAsync(LongestSilence, cancellation)
                    ? call.ResponseStream.Current
                    : null;
            }
            catch (Exception cause) when (cause is RpcException or TimeoutException)
            {
                call.Dispose();
                call = null;
                throw cause as RpcException ?? new RpcException(new Status(StatusCode.DeadlineExceeded, "the node fell silent"));
            }
        }
    }

    public void Dispose() => channel?.Dispose();

    private static Report? ReportOf(RpcException failure) =>
        failure.Trailers.GetValueBytes(ControlService.ReportTrailer) is { } bytes ? Report.Parser.ParseFrom(bytes) : null;

    /// <summary>Through a tunnel, a client without certificates may hear of nodes that it must not call.</summary>
    private void Learn(IEnumerable<string> addresses)
    {
        var known = addresses.Select(address => NodeAddress.Parse(address)).OfType<NodeAddress>().Select(address => targets[0] with { Address = address });
        targets.AddRange([.. known.Where(target => target.Credentials is not null || target.Address.IsLoopback).Except(targets)]);
    }

    private async Task<T> RetryAsync<T>(Func<V1.Control.ControlClient, Task<T>> call, CancellationToken cancellation, long? job = null)
    {
        long? failingSince = null;
        bool hasWarned = false;
        for (int tries = 1; ; tries++)
        {
            try
            {
                channel ??= targets[0].Connect();
                var answer = await call(new V1.Control.ControlClient(channel));
                hasBeenAnswered = true;
                return answer;
            }
            catch (RpcException failure)
            {
                cancellation.ThrowIfCancellationRequested();
                var report = ReportOf(failure);
                if (failure.StatusCode is not (StatusCode.Unavailable or StatusCode.DeadlineExceeded or StatusCode.Internal or StatusCode.Cancelled))
                {
                    throw report?.ToException() ?? targets[0].Explain(failure);
                }

                var failingFor = TimeProvider.System.GetElapsedTime(failingSince ??= TimeProvider.System.GetTimestamp());
                string reason = report?.Message ?? "no node answers";
                if (hasBeenAnswered && !hasWarned && tries > targets.Count && failingFor >= FirstPatience)
                {
                    hasWarned = true;
                    reporter.Report(StandingDiagnostics.Reconnecting(reason));
                }

                if (tries > targets.Count && failingFor >= (hasBeenAnswered ? Patience : FirstPatience))
                {
                    throw hasBeenAnswered && job is long number
                        ? new InfrastructureException(StandingDiagnostics.LostTouch(number, reason))
                        : report?.ToException() ?? targets[0].Explain(failure);
                }
            }

            channel?.Dispose();
            channel = null;
            targets.Add(targets[0]);
            targets.RemoveAt(0);
            await Task.Delay(tries < targets.Count ? TimeSpan.Zero : Pause, cancellation);
        }
    }
}
