using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>Node processes and their Redis. A node keeps its address when it starts again, as it would on a machine of its own.</summary>
internal abstract class Testbed : IDisposable
{
    /// <summary>Only there to end a hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan LookPeriod = TimeSpan.FromMilliseconds(250);

    /// <param name="name">Of the folder in artifacts/cluster-logs that gets the logs, and outlives the test.</param>
    protected Testbed(string name)
    {
        LogFolder = Directory.CreateDirectory(Repository.PathOf($"artifacts/cluster-logs/{name}")).FullName;
        Array.ForEach(Directory.GetFiles(LogFolder), File.Delete);
    }

    public string LogFolder { get; }

    public abstract RedisServer Redis { get; }

    public abstract IReadOnlyList<Node> Nodes { get; }

    /// <summary>For a client that knows only the first node, and must learn of the others.</summary>
    public string[] ClientFlags =>
        ["--cluster", Nodes[0].Address, .. ClientCertificates is null ? [] : new[] { "--certs", ClientCertificates }];

    protected virtual string? ClientCertificates => null;

    public Node this[string name] => Nodes.Single(node => node.Name == name);

    /// <summary>Makes Redis refuse writes until the result is disposed.</summary>
    public abstract IDisposable FillStore();

    /// <summary>Starts the nodes that do not run, and returns once all take jobs.</summary>
    public async Task StartAsync()
    {
        await Task.WhenAll(Nodes.Where(node => !node.IsStarted).Select(node => node.StartAsync()));
        await UntilAsync(
            Nodes,
            client => client.DescribeAsync(CancellationToken.None),
            cluster => cluster.Trouble is null && cluster.Nodes.Count == Nodes.Count && cluster.Nodes.All(node => node.State == NodeState.Ready));
    }

    /// <summary>Looks at the newest job until it is as wanted.</summary>
    /// <param name="isWanted">Given an empty summary while there is no job.</param>
    /// <param name="away">A node that would not answer.</param>
    public Task<JobSummary> UntilAsync(Func<JobSummary, bool> isWanted, Node? away = null)
    {
        return UntilAsync(Nodes.Where(node => node.IsStarted && node != away), NewestAsync, isWanted);

        static async Task<JobSummary> NewestAsync(ControlClient client)
        {
            var list = await client.CallAsync((control, options) => control.ListAsync(new ListRequest(), options), CancellationToken.None);
            return list.Jobs.LastOrDefault() ?? new JobSummary();
        }
    }

    public virtual void Dispose()
    {
        Nodes.ToList().ForEach(node => node.Dispose());
        Redis.Dispose();
    }

    protected string LogOf(string node) => Path.Combine(LogFolder, $"{node}.log");

    /// <summary>
    /// It calls from this process, since a new <c>emu jobs</c> for each look would take more of the machine than the cluster does.
    /// </summary>
    private async Task<T> UntilAsync<T>(IEnumerable<Node> asked, Func<ControlClient, Task<T>> look, Func<T, bool> isWanted)
    {
        var credentials = ClientCertificates is null ? null : Credentials.Load(ClientCertificates);
        var targets = asked.Select(node => new ClusterTarget(NodeAddress.Parse(node.Address)!, credentials));
        using var client = new ControlClient([.. targets], SilentReporter.Instance) { FirstPatience = Patience };
        for (var deadline = DateTime.UtcNow + Patience; ; await Task.Delay(LookPeriod))
        {
            var seen = await look(client);
            if (isWanted(seen))
            {
                return seen;
            }

            Assert.True(DateTime.UtcNow < deadline, $"it never came to that: {seen}\nThe logs are in {LogFolder}");
        }
    }
}

/// <summary>Does something when it is disposed.</summary>
internal sealed class Undo(Action action) : IDisposable
{
    public void Dispose() => action();
}
