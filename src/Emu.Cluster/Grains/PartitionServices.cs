using Emu.Cluster.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Serialization.Configuration;

namespace Emu.Cluster.Grains;

internal static class PartitionServices
{
    /// <summary>What a silo needs to host partitions, whether it is embedded in a run, started by one, or standing.</summary>
    public static void AddPartitions(this IServiceCollection services, Workshop workshop)
    {
        services.AddSingleton(workshop).AddSingleton<JobTable>();
        services.AddPlacementDirector<PlannedPlacement, PlannedPlacementDirector>();
        services.Configure<TypeManifestOptions>(options => options.AddAllowedAssembly(typeof(Packed<>).Assembly));
        services.Configure<SiloMessagingOptions>(options => options.ResponseTimeout = options.MaxRequestProcessingTime = CallTimeout.Usual);
    }
}
