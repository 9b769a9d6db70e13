using System.Diagnostics;
using System.Diagnostics.Metrics;
using Emu.Cluster.Control;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Telemetry;

/// <summary>
/// What one node reports at one moment. A job is reported only by the node that coordinates it, so sums over all nodes are true.
/// </summary>
internal sealed class NodeMetrics(string node, DateTime? certificateExpiry, NodeMetrics.Sight? sight)
{
    private const string PartitionPrefix = "emu.partition.";

    /// <summary>Prometheus keeps the label <c>job</c> for itself.</summary>
    private const string JobLabel = "job_id";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>If the cluster's state cannot be read, that is what there is to report.</summary>
    public static async Task<NodeMetrics> ReadAsync(IClusterView cluster, string node, DateTime? certificateExpiry)
    {
        try
        {
            return new NodeMetrics(node, certificateExpiry, await LookAsync(cluster, node).WaitAsync(Patience));
        }
        catch (Exception cause) when (cause is DiagnosticException or TimeoutException or OrleansException or InvalidDataException)
        {
            return new NodeMetrics(node, certificateExpiry, null);
        }
    }

    public static bool IsPerPartition(Instrument instrument) => instrument.Name.StartsWith(PartitionPrefix, StringComparison.Ordinal);

    public Meter ToMeter()
    {
        var meter = new Meter(nameof(Emu));
        Gauge(
            meter,
            "emu.cluster.healthy",
            "Whether this node can read the cluster's state, and jobs can start",
            [Of(sight is { Cluster.Trouble: null } ? 1 : 0)]);
        if (certificateExpiry is { } expiry)
        {
            Gauge(
                meter,
                "emu.node.certificate.expiry",
                "When its certificate ends, in Unix time",
                [Of(new DateTimeOffset(expiry).ToUnixTimeSeconds())],
                "s");
        }

        if (sight is not null)
        {
            AddCluster(meter, sight);
            AddJobs(meter, sight.Coordinated);
            AddPartitions(meter, sight.Coordinated);
        }

        return meter;
    }

    private static async Task<Sight> LookAsync(IClusterView cluster, string node)
    {
        var list = await cluster.ListAsync();
        var own = list.Jobs.Where(job => !job.HasEnded && job.State != JobState.Queued && job.Nodes.FirstOrDefault() == node);
        return new Sight(await cluster.ClusterAsync(), list, await Task.WhenAll(own.Select(job => cluster.DetailAsync(job.Id))));
    }

    private static Measurement<double> Of(double value, params ReadOnlySpan<(string Name, object Value)> labels)
    {
        TagList tags = [];
        foreach (var (name, label) in labels)
        {
            tags.Add(name, label);
        }

        return new Measurement<double>(value, tags);
    }

    private static void Gauge(
        Meter meter, string name, string description, IEnumerable<Measurement<double>> values, string? unit = null) =>
        meter.CreateObservableGauge(name, () => values, unit, description);

    /// <summary>Every state is there, also with a count of zero.</summary>
    private static IEnumerable<Measurement<double>> Census<T>(IEnumerable<T> states)
        where T : struct, Enum =>
        Enum.GetValues<T>().Select(state => Of(states.Count(other => other.Equals(state)), ("state", state.ToWord())));

    /// <summary>Cycles go back when a job recovers, so they are a gauge and not a counter.</summary>
    private static void AddJobs(Meter meter, JobDetail[] jobs)
    {
        Add("emu.job.cycles", "Cycles done", job => job.Cycles);
        Add("emu.job.cycle_limit", "The cycle at which it will stop", job => job.HasCycleLimit ? job.CycleLimit : null);
        Add("emu.job.rate", "Cycles a second", job => job.State == JobState.Running ? job.CyclesPerSecond : 0, "Hz");
        Add("emu.job.checkpoint.cycle", "The cycle of its last checkpoint", job => job.HasCheckpointCycle ? job.CheckpointCycle : null);
        Add("emu.job.attempts", "How often it has been given nodes", job => job.Attempt);
        Add("emu.job.output", "What it has printed", job => job.OutputBytes, "By");

        void Add(string name, string description, Func<JobSummary, double?> read, string? unit = null)
        {
            var values = jobs.Select(job => job.Summary).Where(job => read(job) is not null);
            Gauge(meter, name, description, values.Select(job => Of(read(job)!.Value, (JobLabel, job.Id), ("design", job.Design))), unit);
        }
    }

    private static void AddPartitions(Meter meter, JobDetail[] jobs)
    {
        Add("cycles", "Cycles done", (job, index) => job.Partitions[index].Cycles);
        Add("busy_share", "Of recent time, at work", (job, index) => job.Partitions[index].BusyShare);
        Add("starved_share", "Of recent time, waiting for a token", (job, index) =>
            job.Channels.Where(channel => channel.Destination == index).Sum(channel => channel.StarvedShare));
        Add("blocked_share", "Of recent time, waiting for room", (job, index) =>
            job.Channels.Where(channel => channel.Source == index).Sum(channel => channel.BlockedShare));

        void Add(string name, string description, Func<JobDetail, int, double> read) => Gauge(
            meter,
            PartitionPrefix + name,
            description,
            jobs.SelectMany(job => job.Partitions.Select((partition, index) =>
                Of(read(job, index), (JobLabel, job.Summary.Id), ("partition", partition.Name), ("node", partition.Node)))));
    }

    private void AddCluster(Meter meter, Sight seen)
    {
        var own = seen.Cluster.Nodes.Where(status => status.Name == node);
        Gauge(meter, "emu.cluster.nodes", "The cluster's nodes", Census(seen.Cluster.Nodes.Select(status => status.State)));
        Gauge(meter, "emu.cluster.jobs", "The jobs that the cluster keeps", Census(seen.List.Jobs.Select(job => job.State)));
        Gauge(meter, "emu.node.cores", "The cores that it offers", own.Select(status => Of(status.Cores, ("node", node))));
        Gauge(meter, "emu.node.used_cores", "The cores that jobs hold", own.Select(status => Of(status.UsedCores, ("node", node))));
    }

    internal sealed record Sight(ClusterStatus Cluster, JobList List, JobDetail[] Coordinated);
}
