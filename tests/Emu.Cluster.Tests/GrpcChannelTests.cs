using System.Net;
using Emu.Cluster.Links;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Runtime.Channels;
using Emu.Runtime.Tests.Channels;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Emu.Cluster.Tests;

/// <summary>The channel contract over a real gRPC stream.</summary>
public sealed class GrpcChannelTests : ChannelContract
{
    private protected override Ends Open(ChannelShape shape)
    {
        var (near, far) = (new TokenLink(), new TokenLink());
        var (sending, receiving) = (new Bell(), new Bell());
        var ends = new Ends(near.OpenSender(0, shape, sending), sending, far.OpenReceiver(0, shape, receiving), receiving);

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener => listener.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(new FarEnd(far)).AddRoutingCore().AddGrpc();
        var server = builder.Build();
        server.MapGrpcService<FarEnd>();
        Task.Run(() => server.StartAsync()).Wait();

        var channel = NodeClient.Connect(new Uri(server.Urls.Single()).Port, ClusterSecret.Create());
        _ = Task.Run(async () =>
        {
            using var call = new Tokens.TokensClient(channel).Exchange();
            await near.RunAsync(call.ResponseStream, call.RequestStream, CancellationToken.None);
        });
        return ends with
        {
            Close = () =>
            {
                channel.Dispose();
                ((IDisposable)server).Dispose();
            },
        };
    }

    private sealed class FarEnd(TokenLink link) : Tokens.TokensBase
    {
        public override Task Exchange(IAsyncStreamReader<TokenBatch> requestStream, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context) =>
            link.RunAsync(requestStream, responseStream, context.CancellationToken);
    }
}
