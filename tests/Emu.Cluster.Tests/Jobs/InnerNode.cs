using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Control;
using Emu.Cluster.Jobs;
using Emu.Cluster.Nodes;
using Emu.Cluster.Silos;
using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Runtime;
using Emu.Runtime.Tests.Support;
using Emu.Testing;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Serilog.Events;

namespace Emu.Cluster.Tests.Jobs;

/// <summary>A standing node that serves alone in this process, so that a test can reach its store and its grains.</summary>
public sealed class InnerNode : IAsyncLifetime, IDisposable
{
    public const int DesignBytes = 8 << 10;

    /// <summary>Only there to end a hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly ScratchFolder state = new();
    private readonly CancellationTokenSource serving = new();
    private readonly NodeHost host;
    private readonly DiskStore store;
    private WebApplication? application;

    public InnerNode()
    {
        host = NodeHost.Claim(new NodeSettings
        {
            Name = "inner",
            Port = 0,
            StateFolder = state.Path,
            Limits = new Limits { DesignBytes = DesignBytes },
            LogLevel = LogEventLevel.Fatal,
        });
        store = new DiskStore(host.StateFolder);
    }

    internal ClusterTarget Target => new(host.Address, null);

    internal IStore Store => store;

    internal JobStore Jobs => new(store);

    internal JobDesk Desk => application!.Services.GetRequiredService<JobDesk>();

    internal IGrainFactory Grains => application!.Services.GetRequiredService<IGrainFactory>();

    public async Task InitializeAsync()
    {
        application = StandingServices.Build(host, store, await Jobs.OpenAsync(), Runs.Cache);
        await application.StartAsync();
        _ = application.Services.GetRequiredService<NodeAgent>().RunAsync(serving.Token);
    }

    public async Task DisposeAsync()
    {
        await serving.CancelAsync();
        await application!.StopAsync();
        await application.DisposeAsync();
    }

    public void Dispose()
    {
        serving.Dispose();
        store.Dispose();
        host.Dispose();
        state.Dispose();
    }

    internal async Task<long> SubmitAsync(Netlist design, RunOptions options) =>
        (await Desk.SubmitAsync(new JobOrder(design, options).ToSubmission(), "tester")).Id;

    /// <summary>The job's record, once it is as wanted or has ended.</summary>
    internal async Task<JobRecord> UntilAsync(long job, Func<JobSummary, bool> isWanted)
    {
        for (var deadline = DateTime.UtcNow + Patience; ; await Task.Delay(20))
        {
            var record = (await Jobs.FindAsync(job))!;
            if (record.HasEnded || isWanted(record.Summary))
            {
                return record;
            }

            Assert.True(DateTime.UtcNow < deadline, $"it never came to that: {record}");
        }
    }

    internal async Task<JobRecord> CancelAsync(long job)
    {
        await Desk.CancelAsync(job);
        return await UntilAsync(job, _ => false);
    }
}
