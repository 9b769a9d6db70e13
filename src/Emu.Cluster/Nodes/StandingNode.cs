using Emu.Cluster.Silos;
using Emu.Cluster.Stores;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace Emu.Cluster.Nodes;

/// <summary>The life of <c>emu node</c>: it joins, serves, joins again if it is expelled, and hands its jobs over before it leaves.</summary>
internal sealed partial class StandingNode(NodeHost host, ContentCache cache)
{
    /// <summary>For its jobs to take a checkpoint. Those that have not by then go on from their last.</summary>
    public static readonly TimeSpan TimeToDrain = TimeSpan.FromSeconds(25);

    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    /// <summary>Serves until it is told to leave.</summary>
    /// <param name="onReady">Called once, when the node can be given jobs.</param>
    /// <param name="leave">Drains the node, and ends it.</param>
    /// <exception cref="DiagnosticException">It could not join in the first place.</exception>
    public async Task RunAsync(Action onReady, CancellationToken leave)
    {
        using var store = await OpenStoreAsync();
        using var logs = LoggerFactory.Create(logging => Logs.ConfigureJson(logging, host.Name, host.Settings.LogLevel));
        var logger = logs.CreateLogger<StandingNode>();
        bool hasServed = false;
        while (!leave.IsCancellationRequested)
        {
            try
            {
                var epoch = await new JobStore(store).OpenAsync();
                if (await ServeAsync(store, epoch, Announce, leave) is { } reason)
                {
                    LogRejoining(logger, reason);
                }
            }
            catch (DiagnosticException passing) when (hasServed && passing is not RefusalException)
            {
                LogRejoining(logger, passing.Diagnostics[0].Message);
                await Task.Delay(Pause, CancellationToken.None);
            }
        }

        void Announce()
        {
            if (!hasServed)
            {
                hasServed = true;
                onReady();
            }
        }
    }

    private static async Task StopAsync(WebApplication application, bool inOrder)
    {
        using var deadline = new CancellationTokenSource(inOrder ? TimeToStop : TimeSpan.Zero);
        var table = application.Services.GetRequiredService<JobTable>();
        await Task.Run(StopAndDisposeAsync).WaitAsync(2 * TimeToStop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        table.Ids.ToList().ForEach(table.Abandon);

        async Task StopAndDisposeAsync()
        {
            await using (application)
            {
                await application.StopAsync(deadline.Token);
            }
        }
    }

    private async Task<IStore> OpenStoreAsync()
    {
        if (host.Settings.Redis is not { } redis)
        {
            return new DiskStore(host.StateFolder);
        }

        try
        {
            var connection = await ConnectionMultiplexer.ConnectAsync(RedisStore.Tune(redis.ToOptions(host.Settings.Credentials)));
            return new RedisStore(connection, host.Settings.Cluster);
        }
        catch (RedisException cause)
        {
            string reason = cause.Message.Contains("auth", StringComparison.OrdinalIgnoreCase) ? "it refused the login" : "it does not answer";
            throw new InfrastructureException(StandingDiagnostics.StoreOutOfReach(redis.ToString(), reason), cause);
        }
    }

    /// <summary>Is a member of the cluster, once. Returns why it was expelled, or null if it left.</summary>
    private async Task<string?> ServeAsync(IStore store, StoreEpoch epoch, Action onReady, CancellationToken leave)
    {
        var application = StandingServices.Build(host, store, epoch, cache);
        var agent = application.Services.GetRequiredService<NodeAgent>();
        var expelled = application.Services.GetRequiredService<Expulsion>().Reason;
        var told = Task.Delay(Timeout.Infinite, leave);
        using var serving = new CancellationTokenSource();
        try
        {
            await JoinAsync(application, leave);
            _ = agent.RunAsync(serving.Token);
            if (await Task.WhenAny(agent.Known, expelled, told) == agent.Known)
            {
                onReady();
                if (await Task.WhenAny(expelled, told) == told)
                {
                    await Task.WhenAny(agent.LeaveAsync(), expelled, Task.Delay(TimeToDrain, serving.Token));
                }
            }

            return leave.IsCancellationRequested ? null : await expelled;
        }
        catch (OperationCanceledException) when (leave.IsCancellationRequested)
        {
            return null;
        }
        finally
        {
            await serving.CancelAsync();
            await StopAsync(application, inOrder: !expelled.IsCompleted);
        }
    }

    private static async Task JoinAsync(WebApplication application, CancellationToken leave)
    {
        try
        {
            await application.StartAsync(leave).WaitAsync(leave);
        }
        catch (Exception cause) when (!leave.IsCancellationRequested)
        {
            throw new InfrastructureException(StandingDiagnostics.CannotJoin(cause.GetBaseException().Message), cause);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The node joins the cluster afresh: {Reason}")]
    private static partial void LogRejoining(ILogger logger, string reason);
}
