using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;

namespace Emu.Cluster.Jobs;

/// <summary>The job has been given to another attempt, or has ended.</summary>
internal sealed class LeaseLostException : Exception;

/// <summary>
/// An attempt's only way to the store. Once the job's record names another lease, nothing that it does has any effect,
/// however long it has hung or been cut off. A store that is out of reach is waited for, and <c>onWait</c> is told why, once for each call.
/// </summary>
internal sealed class Lease(JobStore jobs, long job, string id, Action<string> onWait, CancellationToken shutdown)
{
    private const int MostTimeouts = 3;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    public long Job => job;

    public string Id => id;

    /// <summary>An attempt's first call. Orleans may replace a coordinator when any node comes or goes, and the new one needs a new lease.</summary>
    /// <exception cref="InfrastructureException">An attempt has begun under this lease before.</exception>
    /// <exception cref="LeaseLostException">The lease is over.</exception>
    public Task<JobRecord> BeginAsync()
    {
        string coordinator = Guid.NewGuid().ToString("N");
        return WriteAsync(record =>
        {
            if (!record.Begin(coordinator))
            {
                throw new InfrastructureException(ClusterDiagnostics.NodeLost("its coordinator", "the cluster's members changed"));
            }
        });
    }

    /// <exception cref="LeaseLostException">The lease is over.</exception>
    public Task<JobRecord> CheckAsync() =>
        WhileHeldAsync(async () => await jobs.FindAsync(job) is { } record && record.Lease == id ? record : null, isBulky: false);

    public Task<T?> ReadAsync<T>(string file)
        where T : class, IMessage<T>, new() => PersistAsync(() => jobs.ReadAsync<T>(job, file), IsBulky(file));

    /// <summary>The edit must bear being made twice, since an answer can be lost.</summary>
    /// <exception cref="LeaseLostException">The lease is over.</exception>
    public Task<JobRecord> WriteAsync(Action<JobRecord> edit, params ImmutableArray<JobFile> files)
    {
        return WhileHeldAsync(() => jobs.UpdateAsync(job, EditIfHeld, files), files.Any(file => IsBulky(file.Name)));

        bool EditIfHeld(JobRecord record)
        {
            if (record.Lease != id)
            {
                return false;
            }

            edit(record);
            return true;
        }
    }

    private static bool IsBulky(string file) => file is JobFile.Submission or JobFile.Checkpoint;

    private async Task<JobRecord> WhileHeldAsync(Func<Task<JobRecord?>> call, bool isBulky) =>
        await PersistAsync(call, isBulky) ?? throw new LeaseLostException();

    /// <summary>
    /// After a timeout, the call is made again only once the store has answered a small one. So a store that hangs costs one timeout,
    /// however long it hangs, and a value that is too large for the link costs one in each try. Only bulky calls are given up, since
    /// a small one may just be waiting behind another job's.
    /// </summary>
    private async Task<T> PersistAsync<T>(Func<Task<T>> call, bool isBulky)
    {
        int timeouts = 0;
        bool isInDoubt = false;
        for (bool isFirst = true; ; isFirst = false)
        {
            shutdown.ThrowIfCancellationRequested();
            try
            {
                if (isInDoubt)
                {
                    await jobs.FindAsync(job).WaitAsync(shutdown);
                    isInDoubt = false;
                    timeouts++;
                }

                return !isBulky || timeouts < MostTimeouts
                    ? await call().WaitAsync(shutdown)
                    : throw new InfrastructureException(StandingDiagnostics.StoreTooSlow(timeouts));
            }
            catch (StoreException away) when (away.IsPassing)
            {
                if (isFirst)
                {
                    onWait(away.Diagnostics[0].Message);
                }

                isInDoubt |= away.IsTimeout;
                await Task.Delay(Pause, shutdown);
            }
        }
    }
}
