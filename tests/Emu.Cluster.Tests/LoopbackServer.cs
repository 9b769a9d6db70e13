using System.Net;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Emu.Cluster.Tests;

/// <summary>One gRPC service on a free loopback port.</summary>
internal sealed class LoopbackServer(WebApplication application) : IAsyncDisposable
{
    public NodeSpec Node => new() { Name = "alpha", Port = new Uri(application.Urls.Single()).Port };

    public static async Task<LoopbackServer> StartAsync<T>(T service)
        where T : class
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
        {
            listener.Protocols = HttpProtocols.Http2;
            Outflow.Fit(listener);
        }));
        builder.Services.AddSingleton(service).AddRoutingCore().AddGrpc();
        var application = builder.Build();
        application.MapGrpcService<T>();
        await application.StartAsync();
        return new LoopbackServer(application);
    }

    public ValueTask DisposeAsync() => application.DisposeAsync();
}
