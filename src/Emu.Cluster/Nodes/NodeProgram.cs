using System.Net;
using System.Runtime.InteropServices;
using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Links;
using Emu.Cluster.Silos;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Emu.Cluster.Nodes;

/// <summary>The whole of a node process that <c>--nodes</c> starts: a silo, and the gRPC services beside it.</summary>
internal static class NodeProgram
{
    /// <summary>
    /// Serves until standard input ends, and then the process must exit. Only the run holds the other end of that
    /// pipe, and the system closes it however the run dies, so no node is left behind.
    /// </summary>
    public static void Run(ContentCache cache)
    {
        // Ctrl-C goes to every process of the terminal's group. The run stops in good order, and needs its nodes for that.
        using var interrupts = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var terminations = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => ended.TrySetResult());
        var invitation = (Console.IsInputRedirected ? Handshake.Invitation.Parse(Console.In.ReadLine()) : null)
            ?? throw new RefusalException(ClusterDiagnostics.NodeStartedByHand());
        var primaryIsUp = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(ReadInput) { IsBackground = true }.Start();
        var started = Task.Run(() => StartAsync(invitation, cache, primaryIsUp.Task));
        if (Task.WaitAny(ended.Task, started) == 1 && started.Exception?.InnerException is { } cause)
        {
            throw new InfrastructureException(ClusterDiagnostics.CannotStart(invitation.Name, cause.Message), cause);
        }

        ended.Task.Wait();

        void ReadInput()
        {
            while (Console.In.ReadLine() is not null)
            {
                primaryIsUp.TrySetResult();
            }

            ended.TrySetResult();
        }
    }

    private static async Task StartAsync(Handshake.Invitation invitation, ContentCache cache, Task primaryIsUp)
    {
        using var siloPort = new ReservedPort();
        var workshop = new Workshop(reporter => new EngineFactory(cache, reporter));

        // An empty builder reads no settings from files or the environment, which could open other addresses.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        new SiloSetup(invitation.Name, siloPort.Number, invitation.PrimaryPort, invitation.Secret).ApplyTo(builder, workshop);
        ListenOptions? grpc = null;

        // No service blocks, so each may run on the thread that read its message.
        builder.WebHost.UseKestrelCore().UseSockets(sockets => sockets.UnsafePreferInlineScheduling = true).ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, 0, listener => Fit(grpc = listener));
            kestrel.Limits.MinResponseDataRate = null;
        });
        var shortcut = Shortcut.Create();
        shortcut?.Open(builder.WebHost, Fit);
        builder.Services.AddSingleton<WarmUp>().AddSingleton<TokenService>().AddSingleton<EventService>().AddRoutingCore();
        builder.Services.AddGrpc(options => options.MaxReceiveMessageSize = Limits.MessageBytes);
        var application = builder.Build();
        application.Use(invitation.Secret.Ask);
        application.MapGrpcService<TokenService>();
        application.MapGrpcService<EventService>();
        await primaryIsUp;
        await application.StartAsync();
        var silo = application.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        var self = new NodeSpec { Port = grpc!.IPEndPoint!.Port, Shortcut = shortcut?.Name ?? "" };
        await Console.Out.WriteLineAsync(new Handshake.Arrival(silo, self.Port, self.Shortcut).ToLine());
        var jobs = application.Services.GetRequiredService<JobTable>();
        _ = application.Services.GetRequiredService<WarmUp>().RunAsync(Dialer.For(invitation.Secret), self, hasWork: () => !jobs.Ids.IsEmpty);
    }

    private static void Fit(ListenOptions listener)
    {
        listener.Protocols = HttpProtocols.Http2;
        Outflow.Fit(listener);
    }
}
