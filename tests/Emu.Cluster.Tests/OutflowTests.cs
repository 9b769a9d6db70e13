using System.IO.Pipelines;
using System.Net;
using Emu.Cluster.Access;
using Emu.Cluster.Links;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Emu.Cluster.Tests;

/// <summary>Only speed rests on how Kestrel resumes its loop, so no other test would notice a change.</summary>
public sealed class OutflowTests
{
    private const int Messages = 200;
    private const string SenderName = "sender";

    [Fact]
    public async Task A_message_reaches_the_socket_on_the_thread_that_wrote_it()
    {
        using var service = new Counting();
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
        {
            listener.Protocols = HttpProtocols.Http2;
            listener.Use(next => connection =>
            {
                var socket = new Watched(connection.Transport.Output.AsStream(), service);
                connection.Transport = new Ends(connection.Transport.Input, PipeWriter.Create(socket));
                return next(connection);
            });
            Outflow.Fit(listener);
        }));
        builder.Services.AddSingleton(service).AddRoutingCore().AddGrpc();
        await using var server = builder.Build();
        server.MapGrpcService<Counting>();
        await server.StartAsync();
        using var channel = Dialer.For(ClusterSecret.Create()).Connect(new NodeSpec { Port = new Uri(server.Urls.Single()).Port });
        using var call = new Tokens.TokensClient(channel).Subscribe(new Greeting());

        List<long> received = [];
        await foreach (var batch in call.ResponseStream.ReadAllAsync())
        {
            received.Add(batch.Credits[0].Dequeued);
            service.Receipts.Release();
        }

        Assert.Equal(Enumerable.Range(0, Messages).Select(number => (long)number), received);
        Assert.InRange(service.WritesBySender, Messages / 10, int.MaxValue);
    }

    private sealed record Ends(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    private sealed class Counting : Tokens.TokensBase, IDisposable
    {
        public SemaphoreSlim Receipts { get; } = new(0);

        public int WritesBySender { get; set; }

        public override Task Subscribe(Greeting request, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context) =>
            Task.Factory.StartNew(() => Send(Outflow.Direct(responseStream, context), context.CancellationToken), TaskCreationOptions.LongRunning);

        public void Dispose() => Receipts.Dispose();

        private void Send(IAsyncStreamWriter<TokenBatch> stream, CancellationToken cancellation)
        {
            Thread.CurrentThread.Name = SenderName;
            for (int number = 0; number < Messages; number++)
            {
                stream.WriteAsync(new TokenBatch { Credits = { new Credit { Dequeued = number } } }, cancellation).Wait(cancellation);
                Receipts.Wait(cancellation);
            }
        }
    }

    private sealed class Watched(Stream socket, Counting service) : AsyncStream
    {
        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            service.WritesBySender += Thread.CurrentThread.Name == SenderName ? 1 : 0;
            return socket.WriteAsync(buffer, cancellationToken);
        }
    }
}
