using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Control;
using Emu.Cluster.Dashboard;
using Emu.Cluster.Links;
using Emu.Cluster.Telemetry;
using Emu.Netlists.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace Emu.Cluster.Silos;

/// <summary>
/// A standing node's place on its machine: its name, its folder, and its ports with what guards them. Nothing else opens a port.
/// </summary>
internal sealed class NodeHost : IDisposable
{
    private readonly NodePorts ports;
    private readonly FileStream stateLock;

    private NodeHost(NodeSettings settings, IPAddress advertised, NodePorts ports)
    {
        this.ports = ports;
        Settings = settings;
        Name = settings.Name ?? $"{Environment.MachineName}-{ports.Grpc}";
        Address = new NodeAddress(advertised.ToString(), ports.Grpc);
        SiloEndpoint = new IPEndPoint(advertised, ports.Silo);
        StateFolder = Path.GetFullPath(settings.StateFolder ?? StateLock.UsualFolder(settings.Cluster, settings.Name ?? $"{ports.Grpc}"));
        stateLock = StateLock.Take(StateFolder);
    }

    public NodeSettings Settings { get; }

    public string Name { get; }

    public string StateFolder { get; }

    /// <summary>Of its gRPC services.</summary>
    public NodeAddress Address { get; }

    public IPEndPoint SiloEndpoint { get; }

    public Uri DashboardUrl => new($"{(Settings.Credentials is null ? "http" : "https")}://{Address with { Port = ports.Dashboard }}/");

    public static NodeHost Claim(NodeSettings settings)
    {
        var refusal = settings switch
        {
            { Credentials: null } when !IPAddress.IsLoopback(settings.Listen) =>
                AccessDiagnostics.OpenWithoutCredentials(settings.Listen),
            { Credentials: null, Advertise: { } other } when !IPAddress.IsLoopback(other) =>
                AccessDiagnostics.OpenWithoutCredentials(other),
            { Credentials.Role: not Role.Node } => AccessDiagnostics.NotNodeCredentials(),
            { Redis: { IsGuarded: false } redis } => AccessDiagnostics.OpenRedis(redis),
            _ => null,
        };
        if (refusal is not null)
        {
            throw new RefusalException(refusal);
        }

        var advertised = settings.Advertise ?? OwnAddress.Choose(settings.Listen, OwnAddress.All());
        var ports = NodePorts.Bind(settings.Listen, settings.Port);
        try
        {
            return new NodeHost(settings, advertised, ports);
        }
        catch
        {
            ports.Dispose();
            throw;
        }
    }

    /// <summary>
    /// A web server and a silo on the node's ports. The caller adds the clustering, the stores and the services,
    /// and may ask again once the earlier application is disposed.
    /// </summary>
    public WebApplicationBuilder CreateBuilder()
    {
        // An empty builder reads no settings from files or the environment, which could open other addresses.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        Logs.ConfigureJson(builder.Logging, Name, Settings.LogLevel);
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        builder.Services.AddSingleton(this).AddSingleton(Settings).AddSingleton(Settings.Limits);
        builder.Services.AddSingleton(Dialer.For(Settings.Credentials));
        builder.Services.AddRoutingCore().AddGrpc(options => options.MaxReceiveMessageSize = Limits.MessageBytes);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(ConfigureServer).UseSockets(sockets =>
        {
            sockets.CreateBoundListenSocket = ports.SocketAt;
            sockets.UnsafePreferInlineScheduling = true;
        });
        builder.UseOrleans(ConfigureSilo);
        return builder;
    }

    /// <summary>The application, with the guard in front of whatever the caller maps.</summary>
    public WebApplication Build(WebApplicationBuilder builder)
    {
        var application = builder.Build();
        application.Use(new Guard(Settings.Credentials is not null, ports.Dashboard).Check);
        return application;
    }

    /// <summary>Serves the dashboard and the metrics on the second port.</summary>
    public void Show(WebApplication application, IClusterView cluster)
    {
        var log = application.Services.GetRequiredService<ILogger<DashboardSite>>();
        new DashboardSite(cluster, new PageFrame(Settings.Cluster, Name), TimeProvider.System, log).MapTo(application);
        new MetricsEndpoint(cluster, Name, Settings.Credentials?.Certificate.NotAfter).MapTo(application);
    }

    public void Dispose()
    {
        ports.Dispose();
        stateLock.Dispose();
    }

    private void ConfigureServer(KestrelServerOptions server)
    {
        server.AddServerHeader = false;
        server.Limits.MinResponseDataRate = null;
        Listen(ports.Grpc, HttpProtocols.Http2);
        Listen(ports.Dashboard, HttpProtocols.Http1);

        void Listen(int port, HttpProtocols protocols) => server.Listen(Settings.Listen, port, listener =>
        {
            listener.Protocols = protocols;
            if (Settings.Credentials is { } credentials)
            {
                listener.Require(credentials);
            }

            if (port == ports.Grpc)
            {
                Outflow.Fit(listener);
            }
        });
    }

    /// <summary>There is no gateway: clients use the control API, and only nodes call grains.</summary>
    private void ConfigureSilo(ISiloBuilder silo)
    {
        silo.Configure<SiloOptions>(options => options.SiloName = Name);
        silo.Services.PostConfigure<ClusterOptions>(options => options.ClusterId = options.ServiceId = Settings.Cluster);

        // These come last, because a clustering provider may set endpoints of its own.
        silo.Services.PostConfigure<EndpointOptions>(options =>
        {
            options.AdvertisedIPAddress = SiloEndpoint.Address;
            options.SiloPort = SiloEndpoint.Port;
            options.SiloListeningEndpoint = new IPEndPoint(Settings.Listen, ports.Silo);
            options.GatewayPort = 0;
            options.GatewayListeningEndpoint = null;
        });
        if (Settings.Credentials is { } credentials)
        {
            silo.Require(credentials);
        }
    }
}
