using Emu.Cluster.Nodes;
using Emu.Kernels;
using Emu.Runtime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Emu.Cluster.Silos;

/// <summary>The silo in the user's own process. It starts in the background.</summary>
internal sealed class EmbeddedSilo : IDisposable
{
    private readonly ReservedPort port = new();
    private readonly Task<IHost> host;

    public EmbeddedSilo(EngineFactory engines) => host = Task.Run(() => StartAsync(engines));

    public ClusterSecret Secret { get; } = ClusterSecret.Create();

    public int Port => port.Number;

    /// <summary>Once it is complete, the members below can be used.</summary>
    public Task Started => host;

    public IGrainFactory Grains => Service<IGrainFactory>();

    public JobTable Jobs => Service<JobTable>();

    public SiloAddress Address => Service<ILocalSiloDetails>().SiloAddress;

    /// <summary>Waits until this silo knows of another, so that calls can go to it.</summary>
    public async Task MeetAsync(SiloAddress other, CancellationToken cancellation)
    {
        var membership = Service<IClusterMembershipService>();
        await foreach (var view in membership.MembershipUpdates.WithCancellation(cancellation))
        {
            if (view.GetSiloStatus(other) == SiloStatus.Active)
            {
                return;
            }
        }
    }

    /// <summary>The silo holds nothing that must be saved, so nobody waits for it to stop.</summary>
    public void Dispose() => _ = Task.Run(async () =>
    {
        using (port)
        using (var started = await host)
        {
            await started.StopAsync(new CancellationToken(canceled: true));
        }
    });

    private T Service<T>()
        where T : notnull => host.Result.Services.GetRequiredService<T>();

    private async Task<IHost> StartAsync(EngineFactory engines)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
        new SiloSetup(PartitionReport.LocalNode, Port, Port, Secret).ApplyTo(builder, new Workshop(_ => engines));
        var built = builder.Build();
        await built.StartAsync();
        return built;
    }
}
