using Emu.Cluster.Grains;
using Emu.Cluster.V1;
using Orleans.Concurrency;

namespace Emu.Cluster.Scheduling;

/// <summary>The one grain that gives jobs their nodes. All that it must remember is in the store, so any node can take it over.</summary>
internal interface ISchedulerGrain : IGrainWithIntegerKey
{
    /// <summary>Takes a node's pulse, and answers with the cluster as it is.</summary>
    [ResponseTimeout(CallTimeout.Brief)]
    Task<Packed<ClusterStatus>> Hear(Packed<Pulse> pulse);

    [ResponseTimeout(CallTimeout.Brief)]
    Task<Packed<ClusterStatus>> Describe();

    /// <summary>Answers with the nodes that have that name or address, and with the trouble if the store did not take the order.</summary>
    [ResponseTimeout(CallTimeout.Brief)]
    Task<Packed<ClusterStatus>> Drain(Packed<DrainRequest> request);

    /// <summary>Says that a job has come or gone, which it would see within a moment anyway.</summary>
    [OneWay]
    Task Wake();
}

internal static class SchedulerReference
{
    public static ISchedulerGrain Scheduler(this IGrainFactory grains) => grains.GetGrain<ISchedulerGrain>(0);
}
