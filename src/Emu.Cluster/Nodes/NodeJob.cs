using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Emu.Fpga.Offloading;
using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Grpc.Core;

namespace Emu.Cluster.Nodes;

/// <summary>What the grains of one job on one node share: their site, and its links to the other nodes.</summary>
internal sealed class NodeJob : IDisposable
{
    /// <summary>More engines at once would only take more memory, and starve the thread pool.</summary>
    private static readonly SemaphoreSlim Builders = new(Environment.ProcessorCount);

    private readonly string id;
    private readonly JobSpec spec;
    private readonly Job job;
    private readonly int node;
    private readonly EngineFactory engines;
    private readonly BoardRack boards;
    private readonly Dialer dialer;
    private readonly Dictionary<int, TokenLine> lines = [];
    private readonly CancellationTokenSource ending = new();
    private readonly Lazy<Task> connected;

    public NodeJob(string id, JobSpec spec, int node, Workshop workshop, Dialer dialer, IDoorbell? coordinator)
    {
        this.id = id;
        this.spec = spec;
        this.node = node;
        this.dialer = dialer;
        engines = workshop.EnginesFor(Reports);
        boards = new BoardRack(engines, workshop.Boards);
        job = spec.ToJob() with { BusyCores = spec.Nodes[node].HasBusyCores ? spec.Nodes[node].BusyCores : null };
        Site = new Site(job, node, coordinator ?? EventsWaiting, LineTo);
        connected = new Lazy<Task>(() => Task.WhenAll(lines.Keys.Select(DialAsync)));
    }

    public Site Site { get; }

    public string NodeName => spec.Nodes[node].Name;

    /// <summary>Cancelled when the job is over on this node.</summary>
    public CancellationToken Ending => ending.Token;

    /// <summary>Rung for a coordinator in another process.</summary>
    public AsyncDoorbell EventsWaiting { get; } = new();

    public ReportQueue Reports { get; } = new();

    public LastReply LastReply { get; } = new();

    /// <summary>Null on the nodes of a local run, which serve only the user who started them.</summary>
    public Allowance? Allowance { get; init; }

    public async Task LoadAsync(int partition, byte[] bytes)
    {
        await Builders.WaitAsync(ending.Token);
        try
        {
            await Task.Factory.StartNew(Load, ending.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            Builders.Release();
        }

        void Load()
        {
            var netlist = Allowance?.Admit(bytes) ?? NetlistReader.FromBytes(bytes);
            if (job.Offloads.ContainsKey(partition))
            {
                Site.Add(partition, netlist, boards.Open(job, partition, netlist, ending.Token));
            }
            else
            {
                Site.Add(partition, netlist, engines.Create(Site.Equip(netlist), job.Engine, ending.Token));
            }
        }
    }

    /// <summary>Calls the nodes with which it has channels, once, and completes when they have answered.</summary>
    public Task ConnectAsync() => connected.Value;

    /// <summary>Serves a call from another node. If it breaks, that node calls again, or reports that it cannot.</summary>
    public async Task AnswerAsync(Greeting greeting, IAsyncStreamWriter<TokenBatch> writer, CancellationToken callerGone)
    {
        var serving = lines[greeting.Node].AnswerAsync(greeting, writer, callerGone);
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (serving.Exception?.InnerException is InvalidDataException breach)
        {
            Site.Fail(breach);
        }
    }

    /// <summary>The token source is only cancelled: tasks that are still ending read its token.</summary>
    public void Dispose()
    {
        ending.Cancel();
        Site.Dispose();
    }

    private TokenLine LineTo(int peer) => lines.TryGetValue(peer, out var line) ? line : lines[peer] = new TokenLine(ending.Token);

    private Task DialAsync(int peer)
    {
        _ = KeepDialingAsync(peer);
        return lines[peer].FirstAnswer;
    }

    private async Task KeepDialingAsync(int peer)
    {
        try
        {
            await lines[peer].DialAsync(dialer, spec.Nodes[peer], id, node);
        }
        catch (InvalidDataException breach)
        {
            Site.Fail(breach);
        }
        catch (Exception cause)
        {
            Site.Fail(new InfrastructureException(ClusterDiagnostics.NodeLost(spec.Nodes[peer].Name, $"its link to {NodeName} broke"), cause));
        }
    }
}
