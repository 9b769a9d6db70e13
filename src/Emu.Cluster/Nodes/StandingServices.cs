using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Cluster.Grains;
using Emu.Cluster.Links;
using Emu.Cluster.Silos;
using Emu.Cluster.Stores;
using Emu.Kernels;
using Emu.Netlists.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Emu.Cluster.Nodes;

/// <summary>What a standing node is made of.</summary>
internal static class StandingServices
{
    /// <summary>Three probes in a row must fail, so a dead node is known within about six seconds.</summary>
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(1.5);

    /// <summary>After all nodes have died at once, the first to return waits for three of these before it ignores the others.</summary>
    private static readonly TimeSpan HeartbeatPeriod = TimeSpan.FromSeconds(2);

    /// <summary>For one membership of the node. The store outlives it.</summary>
    public static WebApplication Build(NodeHost host, IStore store, StoreEpoch epoch, ContentCache cache)
    {
        var builder = host.CreateBuilder();
        builder.Services.AddPartitions(new Workshop(reporter => new EngineFactory(cache, reporter), host.Settings.Boards));
        builder.Services.AddSingleton<TokenService>().AddSingleton<EventService>();
        builder.Services.AddSingleton(store).AddSingleton(epoch).AddSingleton(cache).AddSingleton<JobStore>();
        builder.Services.AddSingleton<NodeAgent>().AddSingleton<JobDesk>().AddSingleton<ControlService>();
        builder.Services.AddSingleton<Expulsion>().AddSingleton<IFatalErrorHandler>(services => services.GetRequiredService<Expulsion>());
        builder.Services.AddGrpcReflection().AddGrpcHealthChecks().AddCheck<NodeAgent>("node");
        builder.UseOrleans(silo => Join(silo, host));

        var application = host.Build(builder);
        application.MapGrpcService<TokenService>();
        application.MapGrpcService<EventService>();
        application.MapGrpcService<ControlService>().OpenToClients();
        application.MapGrpcHealthChecksService().OpenToClients();
        application.MapGrpcReflectionService().OpenToClients();
        host.Show(application, application.Services.GetRequiredService<JobDesk>());
        return application;
    }

    private static void Join(ISiloBuilder silo, NodeHost host)
    {
        if (host.Settings.Redis is not { } redis)
        {
            silo.UseDevelopmentClustering(host.SiloEndpoint).UseInMemoryReminderService();
            silo.Configure<ClusterMembershipOptions>(options => options.LivenessEnabled = false);
            return;
        }

        silo.UseRedisClustering(options => options.ConfigurationOptions = RedisStore.Tune(redis.ToOptions(host.Settings.Credentials)));
        silo.UseRedisReminderService(options => options.ConfigurationOptions = RedisStore.Tune(redis.ToOptions(host.Settings.Credentials)));
        silo.Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = options.MinProbeTimeout = ProbeTimeout;
            options.MaxProbeTimeout = 2 * ProbeTimeout;
            options.IAmAliveTablePublishTimeout = options.TableRefreshTimeout = HeartbeatPeriod;
            options.NumMissedTableIAmAliveLimit = 3;
        });
    }
}
