using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.Grains;
using Emu.Cluster.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Emu.Cluster.Silos;

/// <summary>Makes a host a silo of a private cluster on the loopback address, with no gateway.</summary>
/// <param name="Name">The node's name, in logs.</param>
/// <param name="Port">Where it listens.</param>
/// <param name="PrimaryPort">That of the silo which keeps the membership table: the one embedded in the run.</param>
/// <param name="Secret">What other silos must know.</param>
internal sealed record SiloSetup(string Name, int Port, int PrimaryPort, ClusterSecret Secret)
{
    public void ApplyTo(IHostApplicationBuilder builder, Workshop workshop)
    {
        Logs.Configure(builder.Logging, Name);
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        builder.Services.AddSingleton(Dialer.For(Secret)).AddPartitions(workshop);
        builder.UseOrleans(silo => silo
            .UseDevelopmentClustering(new IPEndPoint(IPAddress.Loopback, PrimaryPort))
            .ConfigureEndpoints(IPAddress.Loopback, Port, gatewayPort: 0)
            .Configure<SiloOptions>(options => options.SiloName = Name)
            .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = "emu")
            .Configure<SiloConnectionOptions>(options =>
            {
                options.ConfigureSiloInboundConnection(connection => connection.Use(Secret.Ask));
                options.ConfigureSiloOutboundConnection(connection => connection.Use(Secret.Tell));
            })
            .LeaveUnwatched());
    }
}
