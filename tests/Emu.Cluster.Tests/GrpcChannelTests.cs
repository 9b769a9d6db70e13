using System.Net;
using Emu.Cluster.Access;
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

/// <summary>The channel contract over real gRPC streams.</summary>
public class GrpcChannelTests : ChannelContract
{
    private protected virtual bool Polls => false;

    private protected virtual bool TakesShortcut => false;

    private protected override Ends Open(ChannelShape shape)
    {
        var ending = new CancellationTokenSource();
        TokenLine[] lines = [new(ending.Token), new(ending.Token)];
        var (sending, receiving) = (new Bell(), new Bell());
        var ends = new Ends(lines[0].OpenSender(0, shape, sending), sending, lines[1].OpenReceiver(0, shape, receiving), receiving);

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        var shortcut = Shortcut.Create()!;
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, Fit));
        shortcut.Open(builder.WebHost, Fit);
        builder.Services.AddSingleton(new BothEnds(lines, TakesShortcut)).AddRoutingCore().AddGrpc();
        var server = builder.Build();
        server.MapGrpcService<BothEnds>();
        Task.Run(() => server.StartAsync()).Wait();

        int port = new Uri(server.Urls.Single(url => !url.Contains(shortcut.Name))).Port;
        var address = new NodeSpec { Port = port, Shortcut = TakesShortcut ? shortcut.Name : "" };
        foreach (var (node, line) in lines.Index())
        {
            _ = Task.Run(() => line.DialAsync(Dialer.For(ClusterSecret.Create()), address, "job", node));
        }

        var poller = new Thread(() => PollFitfully(lines, ending.Token));
        poller.Start();
        return ends with
        {
            Close = () =>
            {
                ending.Cancel();
                poller.Join();
                ((IDisposable)server).Dispose();
            },
        };
    }

    private static void Fit(ListenOptions listener)
    {
        listener.Protocols = HttpProtocols.Http2;
        Outflow.Fit(listener);
    }

    private void PollFitfully(TokenLine[] lines, CancellationToken ending)
    {
        for (var random = new Random(1); Polls && !ending.IsCancellationRequested; Thread.Sleep(random.Next(3)))
        {
            for (int polls = random.Next(50); polls > 0; polls--)
            {
                Array.ForEach(lines, line => line.Poll());
            }

            Array.ForEach(lines[..random.Next(3)], line => line.Leave());
        }
    }

    /// <summary>The same, while a thread polls the connections, and stops with and without warning.</summary>
    public sealed class Polled : GrpcChannelTests
    {
        private protected override bool Polls => true;
    }

    /// <summary>The same over a Unix socket.</summary>
    public sealed class OverShortcut : GrpcChannelTests
    {
        private protected override bool Polls => true;

        private protected override bool TakesShortcut => true;
    }

    /// <summary>It serves only calls that came the way that is tested.</summary>
    private sealed class BothEnds(TokenLine[] lines, bool takesShortcut) : Tokens.TokensBase
    {
        public override Task Subscribe(Greeting request, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context)
        {
            Assert.Equal(takesShortcut, context.GetHttpContext().Connection.LocalPort == 0);
            return lines[1 - request.Node].AnswerAsync(request, Outflow.Direct(responseStream, context), context.CancellationToken);
        }
    }
}
