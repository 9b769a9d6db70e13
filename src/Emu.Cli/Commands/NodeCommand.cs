using Emu.Cli.Nodes;
using Emu.Cluster.Nodes;
using Emu.Cluster.Silos;

namespace Emu.Cli.Commands;

internal sealed class NodeCommand : ICommand
{
    /// <summary>From a signal to the end of the process, at the latest. A node drains and stops in less.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(35);

    public string Name => "node";

    public string Operands => "[CLUSTER.yaml]";

    public string Example => "emu node --redis localhost --cores 4";

    public string Purpose => "Serve as a node of a standing cluster";

    public string Description =>
        "Serves jobs: alone, or with --redis together with all nodes that name the same Redis. On Ctrl-C or SIGTERM it\n"
        + "hands its jobs over, and then ends. Logs go to standard error. Flags override the cluster file.";

    public ImmutableArray<OptionGroup> Groups => [new("Node", NodeFlags.All)];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        using var host = NodeHost.Claim(NodeFlags.Read(arguments, session));
        new StandingNode(host, session.Cache).RunAsync(() => session.Print(Greeting(host)), session.Cancellation).GetAwaiter().GetResult();
        return ExitStatus.Success;
    }

    private static string Greeting(NodeHost host) =>
        $"""
        listening on {host.Address} as {host.Name}, with {Quantity.Count(host.Settings.Cores, "core")}
          run a design  emu run DESIGN --cluster {host.Address}{(host.Settings.Credentials is null ? "" : " --certs DIR")}
          dashboard     {host.DashboardUrl}
          jobs kept in  {host.Settings.Redis?.ToString() ?? $"{host.StateFolder} (alone; nodes join through --redis)"}
        """;
}
