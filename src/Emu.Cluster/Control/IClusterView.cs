using Emu.Cluster.V1;

namespace Emu.Cluster.Control;

/// <summary>What the dashboard and the metrics see of a cluster. It gives them no way to change anything.</summary>
internal interface IClusterView
{
    Task<ClusterStatus> ClusterAsync();

    Task<JobList> ListAsync();

    /// <exception cref="Netlists.Diagnostics.RefusalException">There is no such job.</exception>
    Task<JobDetail> DetailAsync(long job);

    /// <summary>Some of a log from an offset on, and nothing at its end.</summary>
    Task<ImmutableArray<OutputPiece>> ReadAsync(long job, Log log, long offset);
}
