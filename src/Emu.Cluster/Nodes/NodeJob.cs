using System.Globalization;
using Emu.Cluster.Access;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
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
    private readonly Dialer dialer;
    private readonly Dictionary<int, TokenLink> links = [];
    private readonly CancellationTokenSource ending = new();
    private readonly Lazy<Task> connected;

    public NodeJob(string id, JobSpec spec, int node, EngineFactory engines, Dialer dialer, IDoorbell? coordinator)
    {
        this.id = id;
        this.spec = spec;
        this.node = node;
        this.engines = engines;
        this.dialer = dialer;
        job = spec.ToJob() with { BusyCores = spec.Nodes[node].HasBusyCores ? spec.Nodes[node].BusyCores : null };
        Site = new Site(job, node, coordinator ?? EventsWaiting, peer => links.TryGetValue(peer, out var link) ? link : links[peer] = new TokenLink());
        connected = new Lazy<Task>(() => Task.WhenAll(links.Keys.Where(peer => peer > node).Select(DialAsync)));
    }

    public Site Site { get; }

    public string NodeName => spec.Nodes[node].Name;

    /// <summary>Cancelled when the job is over on this node.</summary>
    public CancellationToken Ending => ending.Token;

    /// <summary>Rung for a coordinator in another process.</summary>
    public AsyncDoorbell EventsWaiting { get; } = new();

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
            Site.Add(partition, netlist, engines.Create(netlist, job.Engine, ending.Token));
        }
    }

    /// <summary>Calls the nodes with higher numbers, once, and completes when they have answered.</summary>
    public Task ConnectAsync() => connected.Value;

    /// <summary>Serves the link to another node until the job ends. A link that breaks before then fails the job.</summary>
    public async Task PumpAsync(int peer, IAsyncStreamReader<TokenBatch> reader, IAsyncStreamWriter<TokenBatch> writer)
    {
        try
        {
            await links[peer].RunAsync(reader, writer, ending.Token);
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

    /// <summary>The token source is only cancelled: tasks that are still ending read its token.</summary>
    public void Dispose()
    {
        ending.Cancel();
        Site.Dispose();
    }

    private async Task DialAsync(int peer)
    {
        var channel = dialer.Connect(spec.Nodes[peer]);
        var headers = new Metadata { { TokenService.JobHeader, id }, { TokenService.NodeHeader, node.ToString(CultureInfo.InvariantCulture) } };
        var call = new Tokens.TokensClient(channel).Exchange(headers);
        Task answered = call.ResponseHeadersAsync;
        _ = ServeAsync();

        // If the call fails, the pump says so.
        await answered.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        async Task ServeAsync()
        {
            using (channel)
            using (call)
            {
                await PumpAsync(peer, call.ResponseStream, call.RequestStream);
            }
        }
    }
}
