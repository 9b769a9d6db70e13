using Emu.Cluster.Jobs;
using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Emu.Cluster.Grains;

/// <summary>Owns the life of one partition. Whatever takes long is done off the grain's scheduler.</summary>
[PlannedPlacement]
internal sealed partial class PartitionGrain(JobTable jobs, ILogger<PartitionGrain> logger) : Grain, IPartitionGrain
{
    private List<byte> upload = [];
    private Task<Packed<Report>?>? loaded;
    private NodeJob? job;
    private string jobId = "";
    private int partition;

    private NodeJob Job => job ?? throw new InvalidOperationException($"Partition {partition} is not loaded.");

    private long JobNumber => ClusterHost.JobOf(jobId) ?? 0;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        partition = (int)this.GetPrimaryKeyLong(out string? extension);
        jobId = extension ?? "";
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => LeaveJob();

    public Task Upload(int offset, Immutable<byte[]> part)
    {
        if (loaded is null && offset == upload.Count)
        {
            upload.AddRange(part.Value);
        }

        return Task.CompletedTask;
    }

    public Task<Packed<Report>?> Load(int bytes, Packed<JobSpec> job) => loaded ??= LoadAsync(bytes, job.Unpack());

    public Task Connect() => Task.Run(Job.ConnectAsync);

    public Task Start() => Task.Run(() => Job.Site.Start(partition));

    public Task<Packed<PartitionState>> Inspect()
    {
        var state = Job.Site[partition].Inspect().ToMessage();
        (var waits, state.Watched) = Job.Site.WaitsSoFar(partition);
        state.Waits.Add(waits.Select(Messages.ToMessage));
        return Task.FromResult<Packed<PartitionState>>(state);
    }

    public async Task<Packed<PartitionResult>> Stop()
    {
        var running = Job;
        var end = await Task.Run(() => running.Site.Stop(partition, running.NodeName));
        LogStopped(JobNumber, partition, running.Site[partition].Step, end.Engine);
        return end.ToMessage();
    }

    public Task Release()
    {
        DeactivateOnIdle();
        return LeaveJob();
    }

    private async Task<Packed<Report>?> LoadAsync(int bytes, JobSpec spec)
    {
        int node = spec.Placement[partition];
        byte[] netlist = [.. upload];
        upload = [];
        try
        {
            // Orleans may replace an activation while the members change, and what it had is then gone.
            if (netlist.Length != bytes)
            {
                throw new IOException("it lost part of the netlist");
            }

            var joined = jobs.Join(jobId, spec, node);
            job = joined;
            _ = StayAsync(joined);
            await Task.Run(() => joined.LoadAsync(partition, netlist));
            LogLoaded(JobNumber, partition, netlist.Length);
            return null;
        }
        catch (Exception fault)
        {
            LogNotLoaded(fault, JobNumber, partition);
            return fault.ToMessage(spec.Nodes[node].Name);
        }
    }

    /// <summary>A running partition gets no calls, which Orleans would take for idleness. Nor does one whose coordinator has died.</summary>
    private async Task StayAsync(NodeJob joined)
    {
        DelayDeactivation(TimeSpan.MaxValue);
        await Task.Delay(Timeout.Infinite, joined.Ending)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (job is not null)
        {
            await Release();
        }
    }

    private Task LeaveJob()
    {
        bool hasJoined = job is not null;
        job = null;
        return hasJoined ? Task.Run(() => jobs.Leave(jobId)) : Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Information, "Job {Job}: partition {Partition} loaded from {Bytes} bytes")]
    private partial void LogLoaded(long job, int partition, int bytes);

    [LoggerMessage(LogLevel.Error, "Job {Job}: partition {Partition} did not load")]
    private partial void LogNotLoaded(Exception fault, long job, int partition);

    [LoggerMessage(LogLevel.Information, "Job {Job}: partition {Partition} stopped after {Steps} steps on {Engine}")]
    private partial void LogStopped(long job, int partition, long steps, string engine);
}
