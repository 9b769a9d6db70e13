using Emu.Cluster.Grains;
using Emu.Cluster.V1;
using Orleans.Concurrency;

namespace Emu.Cluster.Jobs;

/// <summary>
/// One attempt at one job: the key is the job's number, extended by the attempt's lease. It lives on the first of the job's nodes.
/// </summary>
internal interface ICoordinatorGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Begins the attempt, unless it has begun.</summary>
    [OneWay]
    Task Run();

    /// <param name="withGraph">Whether to ask the partitions how they fare.</param>
    [ResponseTimeout(CallTimeout.Brief)]
    Task<Packed<CoordinatorView>> View(bool withGraph);
}

internal static class CoordinatorReference
{
    /// <summary>For a job that has nodes, and a call that follows at once.</summary>
    public static ICoordinatorGrain CoordinatorOf(this IGrainFactory grains, JobRecord job)
    {
        PlannedPlacement.Choose(SiloAddress.FromParsableString(job.Grants[0].Silo));
        return grains.GetGrain<ICoordinatorGrain>(job.Id, job.Lease);
    }
}
