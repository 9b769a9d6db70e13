using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.V1;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Emu.Cluster.Tests.Control;

/// <summary>Serves the control API on a free loopback port, with the answers that a test gives it.</summary>
internal sealed class ScriptedNode : V1.Control.ControlBase, IAsyncDisposable
{
    private WebApplication? application;

    public Func<ClusterStatus> OnGetCluster { get; init; } = () => new ClusterStatus();

    public Func<NodeStatus> OnDrain { get; init; } = () => new NodeStatus();

    /// <summary>For both Cancel and Remove.</summary>
    public Func<long, JobSummary> OnJob { get; init; } = job => new JobSummary { Id = job };

    public IEnumerable<FollowReply> Replies { get; init; } = [];

    public Func<IAsyncEnumerable<Part>> OnFetch { get; init; } = AsyncEnumerable.Empty<Part>;

    public string Address => new Uri(application!.Urls.Single()).Authority;

    public ClusterTarget Target => new(NodeAddress.Parse(Address)!, null);

    public async Task<ScriptedNode> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(
            kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener => listener.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(this).AddRoutingCore().AddGrpc();
        application = builder.Build();
        application.MapGrpcService<ScriptedNode>();
        await application.StartAsync();
        return this;
    }

    public ValueTask DisposeAsync() => application!.DisposeAsync();

    public override Task<ClusterStatus> GetCluster(ClusterRequest request, ServerCallContext context) => Task.FromResult(OnGetCluster());

    public override Task<NodeStatus> Drain(DrainRequest request, ServerCallContext context) => Task.FromResult(OnDrain());

    public override Task<JobSummary> Cancel(JobRequest request, ServerCallContext context) => Task.FromResult(OnJob(request.Job));

    public override Task<JobSummary> Remove(JobRequest request, ServerCallContext context) => Task.FromResult(OnJob(request.Job));

    public override async Task Follow(FollowRequest request, IServerStreamWriter<FollowReply> responseStream, ServerCallContext context)
    {
        foreach (var reply in Replies)
        {
            await responseStream.WriteAsync(reply);
        }
    }

    public override async Task FetchSnapshot(JobRequest request, IServerStreamWriter<Part> responseStream, ServerCallContext context)
    {
        await foreach (var part in OnFetch())
        {
            await responseStream.WriteAsync(part);
        }
    }
}
