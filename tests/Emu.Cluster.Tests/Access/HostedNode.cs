using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.Silos;
using Emu.Cluster.Tests.Dashboard;
using Emu.Cluster.V1;
using Emu.Testing;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;
using Serilog.Events;

namespace Emu.Cluster.Tests.Access;

/// <summary>
/// A real host on free loopback ports, with a staged cluster behind it: one service for clients, and one that is not
/// marked.
/// </summary>
public class HostedNode : IAsyncLifetime, IDisposable
{
    private readonly ScratchFolder state = new();
    private WebApplication? application;

    public HostedNode()
        : this(null)
    {
    }

    internal HostedNode(Credentials? credentials) => Host = NodeHost.Claim(
        new NodeSettings { Name = "alpha", Port = 0, StateFolder = state.Path, Credentials = credentials, LogLevel = LogEventLevel.Fatal });

    internal NodeHost Host { get; }

    internal StagedCluster Cluster { get; } = new();

    public async Task InitializeAsync()
    {
        var builder = Host.CreateBuilder();
        builder.UseOrleans(silo => silo.UseDevelopmentClustering(Host.SiloEndpoint));
        application = Host.Build(builder);
        application.MapGrpcService<WhoAmI>().OpenToClients();
        application.MapGrpcService<Unmarked>();
        Host.Show(application, Cluster);
        await application.StartAsync();
    }

    public async Task DisposeAsync()
    {
        await application!.StopAsync();
        await application.DisposeAsync();
    }

    public void Dispose()
    {
        Host.Dispose();
        state.Dispose();
        GC.SuppressFinalize(this);
    }

    internal async Task<(HttpStatusCode Status, string Text)> GetAsync(
        string path, Credentials? credentials = null, params string[] headers)
    {
        using var client =
            new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = credentials?.ToClientOptions() ?? new() });
        using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(Host.DashboardUrl, path));
        foreach (string[] header in headers.Select(header => header.Split(": ")))
        {
            request.Headers.Add(header[0], header[1]);
        }

        using var response = await client.SendAsync(request);
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    private sealed class WhoAmI : V1.Control.ControlBase
    {
        public override Task<JobSummary> Cancel(JobRequest request, ServerCallContext context) =>
            Task.FromResult(new JobSummary { Owner = Caller.Of(context.GetHttpContext()).Name });

        public override async Task<JobSummary> Submit(IAsyncStreamReader<Part> requestStream, ServerCallContext context) =>
            new() { OutputBytes = await requestStream.ReadAllAsync().Select(part => (long)part.Data.Length).SumAsync() };
    }

    private sealed class Unmarked : Tokens.TokensBase
    {
        public override Task Subscribe(Greeting request, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context) =>
            responseStream.WriteAsync(new TokenBatch());
    }
}

/// <summary>The same, with certificates.</summary>
public sealed class GuardedNode() : HostedNode(Authority.IssueNode([]))
{
    internal static Authority Authority { get; } = Authority.Create();
}
