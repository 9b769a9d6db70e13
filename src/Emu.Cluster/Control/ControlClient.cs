using System.Runtime.CompilerServices;
using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;

namespace Emu.Cluster.Control;

/// <summary>
/// A client of a whole cluster. It learns the other nodes from the first, and turns to them when that one fails. A call that
/// gets no answer is repeated. Not for several threads at once.
/// </summary>
internal sealed class ControlClient(ImmutableArray<ClusterTarget> given, IReporter reporter) : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    /// <summary>A node says something every second while a job is followed. One that has hung is left after this long.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(6);

    /// <summary>The first is in use.</summary>
    private List<ClusterTarget> targets = [.. given];
    private GrpcChannel? channel;
    private bool hasBeenAnswered;

    /// <summary>Of the cluster that has answered. An address that it tells of may, from here, lead to another cluster.</summary>
    private string epoch = "";

    /// <summary>How long to try before the first answer: enough for a node that was started a moment ago.</summary>
    public TimeSpan FirstPatience { get; set; } = TimeSpan.FromSeconds(3);

    /// <summary>How long to try after that: enough for a machine to restart.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>For each part of a design or a snapshot, and for the node to read or store the whole.</summary>
    public TimeSpan TimeForPart { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>A client for another thread, which knows what this one has learnt.</summary>
    public ControlClient Twin() => new(given, reporter)
    {
        targets = [.. targets],
        hasBeenAnswered = hasBeenAnswered,
        epoch = epoch,
        FirstPatience = FirstPatience,
        Patience = Patience,
        TimeForPart = TimeForPart,
    };

    public async Task<ClusterStatus> DescribeAsync(CancellationToken cancellation)
    {
        var cluster = await CallAsync((client, options) => client.GetClusterAsync(new ClusterRequest(), options), cancellation);
        Learn(cluster.Epoch, cluster.Nodes.Select(node => node.Address));
        return cluster;
    }

    public Task<JobSummary> SubmitAsync(Submission submission, CancellationToken cancellation)
    {
        byte[] bytes = submission.ToByteArray();
        return RetryAsync(SendAsync, cancellation);

        async Task<JobSummary> SendAsync(V1.Control.ControlClient client)
        {
            using var call = client.Submit(cancellationToken: cancellation);
            foreach (var part in Parts.Of(bytes))
            {
                await call.RequestStream.WriteAsync(part, cancellation).WaitAsync(TimeForPart, cancellation);
            }

            await call.RequestStream.CompleteAsync().WaitAsync(TimeForPart, cancellation);
            return await call.ResponseAsync.WaitAsync(TimeForPart, cancellation);
        }
    }

    public Task<JobSummary> CancelAsync(long job, CancellationToken cancellation) =>
        CallAsync((client, options) => client.CancelAsync(new JobRequest { Job = job }, options), cancellation, job);

    /// <summary>A job that is gone after a try whose answer was lost counts as removed.</summary>
    public async Task RemoveAsync(long job, CancellationToken cancellation)
    {
        bool mayBeRemoved = false;
        await RetryAsync(AskAsync, cancellation, job);

        async Task<JobSummary?> AskAsync(V1.Control.ControlClient client)
        {
            try
            {
                return await client.RemoveAsync(new JobRequest { Job = job }, OptionsFor(cancellation));
            }
            catch (RpcException failure) when (mayBeRemoved && ReportOf(failure)?.Code == StandingDiagnostics.NoSuchJob(job).Code)
            {
                return null;
            }
            catch (RpcException failure) when (MayHaveActed(failure))
            {
                mayBeRemoved = true;
                throw;
            }
        }
    }

    public Task<byte[]> FetchSnapshotAsync(long job, CancellationToken cancellation)
    {
        return RetryAsync(ReceiveAsync, cancellation, job);

        async Task<byte[]> ReceiveAsync(V1.Control.ControlClient client)
        {
            using var call = client.FetchSnapshot(new JobRequest { Job = job }, cancellationToken: cancellation);
            using var bytes = new MemoryStream();
            while (await call.ResponseStream.MoveNext(cancellation).WaitAsync(TimeForPart, cancellation))
            {
                call.ResponseStream.Current.Data.WriteTo(bytes);
            }

            return bytes.ToArray();
        }
    }

    public Task<T> CallAsync<T>(
        Func<V1.Control.ControlClient, CallOptions, AsyncUnaryCall<T>> call, CancellationToken cancellation, long? job = null) =>
            RetryAsync(client => call(client, OptionsFor(cancellation)).ResponseAsync, cancellation, job);

    /// <summary>
    /// Every byte of the logs once, whichever nodes send them. It moves the request's offsets on, so a request can be taken up again.
    /// </summary>
    public async IAsyncEnumerable<FollowReply> FollowAsync(FollowRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        AsyncServerStreamingCall<FollowReply>? call = null;
        try
        {
            while (await RetryAsync(NextAsync, cancellation, request.Job) is { } reply)
            {
                Learn(reply.Epoch, reply.Addresses);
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
                throw;
            }
        }
    }

    public void Dispose() => channel?.Dispose();

    private static Report? ReportOf(RpcException failure) =>
        failure.Trailers.GetValueBytes(ControlService.ReportTrailer) is { } bytes ? Report.Parser.ParseFrom(bytes) : null;

    private static CallOptions OptionsFor(CancellationToken cancellation) =>
        new(deadline: DateTime.UtcNow + LongestSilence, cancellationToken: cancellation);

    private static bool MayHaveActed(RpcException failure) =>
        failure.StatusCode != ControlService.OtherEpoch
        && failure.Status.DebugException is not HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError };

    private static bool MayPass(RpcException failure) => failure.StatusCode
        is StatusCode.Unavailable or StatusCode.DeadlineExceeded or StatusCode.Internal or StatusCode.Cancelled or ControlService.OtherEpoch;

    /// <summary>Through a tunnel, a client without certificates may hear of nodes that it must not call.</summary>
    private void Learn(string heard, IEnumerable<string> addresses)
    {
        epoch = epoch.Length > 0 ? epoch : heard;
        var known = addresses.Select(address => NodeAddress.Parse(address)).OfType<NodeAddress>()
            .Select(address => targets[0] with { Address = address });
        targets.AddRange([.. known.Where(target => target.Credentials is not null || target.Address.IsLoopback).Except(targets)]);
    }

    /// <summary>Where the user has pointed, the store has been wiped, or there is another cluster now.</summary>
    private void Forget()
    {
        epoch = "";
        targets.RemoveAll(target => !given.Contains(target));
    }

    private async Task<T> TryAsync<T>(Func<V1.Control.ControlClient, Task<T>> call)
    {
        channel ??= targets[0].Connect();
        try
        {
            return await call(new V1.Control.ControlClient(channel.Intercept(WithEpoch)));
        }
        catch (TimeoutException)
        {
            throw new RpcException(new Status(StatusCode.DeadlineExceeded, "the node fell silent"));
        }

        Metadata WithEpoch(Metadata headers)
        {
            if (epoch.Length > 0)
            {
                headers.Add(ControlService.EpochHeader, epoch);
            }

            return headers;
        }
    }

    private async Task<T> RetryAsync<T>(Func<V1.Control.ControlClient, Task<T>> call, CancellationToken cancellation, long? job = null)
    {
        long? failingSince = null;
        bool hasWarned = false;
        bool meetsOtherEpoch = false;
        for (int tries = 1; ; tries++)
        {
            try
            {
                var answer = await TryAsync(call);
                hasBeenAnswered = true;
                return answer;
            }
            catch (RpcException failure) when (failure.StatusCode == ControlService.OtherEpoch && epoch.Length > 0 && given.Contains(targets[0]))
            {
                Forget();
                if (job is long gone)
                {
                    throw new RefusalException(StandingDiagnostics.NoSuchJob(gone));
                }
            }
            catch (RpcException failure)
            {
                cancellation.ThrowIfCancellationRequested();
                var report = ReportOf(failure);
                if (!MayPass(failure))
                {
                    throw report?.ToException() ?? targets[0].Explain(failure);
                }

                var failingFor = TimeProvider.System.GetElapsedTime(failingSince ??= TimeProvider.System.GetTimestamp());
                meetsOtherEpoch |= failure.StatusCode == ControlService.OtherEpoch;
                string reason = report?.Message
                    ?? (meetsOtherEpoch ? "only nodes of another cluster answer, or the store was wiped" : "no node answers");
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
