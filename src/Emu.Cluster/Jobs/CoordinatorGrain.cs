using Emu.Cluster.Admitting;
using Emu.Cluster.Grains;
using Emu.Cluster.Scheduling;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Emu.Cluster.Jobs;

/// <summary>
/// Owns one <see cref="Attempt"/>, and decides what its failure means for the job. The attempt runs off the grain's scheduler.
/// </summary>
[PlannedPlacement]
[Reentrant]
internal sealed partial class CoordinatorGrain(
    JobStore jobs, ContentCache cache, Limits limits, ILocalSiloDetails silo, ILogger<CoordinatorGrain> logger)
    : Grain, ICoordinatorGrain, IDisposable
{
    private static readonly TimeSpan RetryPeriod = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource shutdown = new();
    private Task? work;
    private Attempt? attempt;
    private Report? unrecorded;

    public Task Run()
    {
        work ??= CoordinateAsync();
        return Task.CompletedTask;
    }

    public async Task<Packed<CoordinatorView>> View(bool withGraph) => new CoordinatorView
    {
        Detail = withGraph && attempt is { } running ? await Task.Run(running.DescribeAsync) : null,
        UnrecordedError = unrecorded,
    };

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => shutdown.CancelAsync();

    /// <summary>The token source is only cancelled: an attempt that is still ending reads its token.</summary>
    public void Dispose() => shutdown.Cancel();

    private async Task CoordinateAsync()
    {
        DelayDeactivation(TimeSpan.MaxValue);
        long job = this.GetPrimaryKeyLong(out string? id);
        var lease = new Lease(jobs, job, id!, reason => LogWaiting(job, reason), shutdown.Token);
        try
        {
            await AttemptAsync(lease);
            await GrainFactory.Scheduler().Wake();
        }
        catch (Exception over) when (over is LeaseLostException || shutdown.IsCancellationRequested)
        {
            LogSuperseded(lease.Job);
        }
        finally
        {
            attempt = null;
            DeactivateOnIdle();
        }
    }

    private async Task AttemptAsync(Lease lease)
    {
        try
        {
            using var host = ActivatorUtilities.CreateInstance<ClusterHost>(ServiceProvider);
            using var running = new Attempt(lease, host, cache, limits);
            attempt = running;
            await Task.Run(running.RunAsync);
            LogOver(lease.Job);
        }
        catch (Exception fault) when (fault is not LeaseLostException && !shutdown.IsCancellationRequested)
        {
            var error = fault.ToMessage(silo.Name);
            LogFailed(fault is DiagnosticException ? fault.InnerException : fault, lease.Job, error.Message);
            attempt = null;
            await RecordAsync(lease, error, ClusterDiagnostics.IsSetback(fault));
        }
    }

    /// <summary>Until a full store has room for the error, clients learn it from <see cref="View"/>.</summary>
    private async Task RecordAsync(Lease lease, Report error, bool isSetback)
    {
        while (true)
        {
            try
            {
                await lease.WriteAsync(Record);
                return;
            }
            catch (DiagnosticException full)
            {
                unrecorded ??= isSetback ? full.Diagnostics[0].ToMessage() : error;
                await Task.Delay(RetryPeriod, shutdown.Token);
            }
        }

        void Record(JobRecord record)
        {
            if (isSetback && unrecorded is null)
            {
                record.Evict(lease.Id, error.Message);
            }
            else
            {
                record.Fail(unrecorded ?? error);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "Job {Job}: the attempt is over")]
    private partial void LogOver(long job);

    [LoggerMessage(LogLevel.Information, "Job {Job}: the attempt has lost its lease")]
    private partial void LogSuperseded(long job);

    [LoggerMessage(LogLevel.Warning, "Job {Job}: the attempt waits for the store: {Reason}")]
    private partial void LogWaiting(long job, string reason);

    [LoggerMessage(LogLevel.Warning, "Job {Job}: the attempt failed: {Reason}")]
    private partial void LogFailed(Exception? cause, long job, string reason);
}
