using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>
/// Each node has a network namespace of its own, with one cable to a switch. Redis and the clients are on the switch's side.
/// Everything speaks TLS, as between machines, and Redis has a disk of its own.
/// </summary>
internal sealed class NetworkTestbed : Testbed
{
    private const string Switch = "switch";
    private const string Network = "10.77.0";
    private const string RedisHost = $"{Network}.254";

    private readonly ScratchFolder certificates = new();
    private readonly SmallDisk disk = new(mebibytes: 256);

    /// <summary>Each keeps a namespace alive while its node is dead.</summary>
    private readonly List<Launch> machines = [];

    public NetworkTestbed(string name, int nodes, int cores)
        : base(name)
    {
        Soak.RequireOwnNamespaces();
        Run($"ip link add name {Switch} address 02:00:00:00:00:fe up type bridge");
        Run($"ip address add {RedisHost}/24 dev {Switch}");
        Tool.Run(certificates.Path, Launch.EmuProgram, "certs", ".", "--client", "tester");
        Redis = new RedisServer(
            $"""
            dir {disk.Path}
            auto-aof-rewrite-min-size 16mb
            bind 127.0.0.1 {RedisHost}
            protected-mode no
            user emu on >secret allkeys allchannels allcommands
            tls-port 6380
            tls-cert-file {certificates["node/tls.crt"]}
            tls-key-file {certificates["node/tls.key"]}
            tls-ca-cert-file {certificates["node/ca.crt"]}
            """);
        Nodes = [.. Enumerable.Range(1, nodes).Select(number => AddNode($"n{number}", $"{Network}.{number}", cores))];
    }

    public override RedisServer Redis { get; }

    public override IReadOnlyList<Node> Nodes { get; }

    protected override string ClientCertificates => certificates["clients/tester"];

    /// <summary>Drops every packet to and from a node, without a word to either side, until the result is disposed.</summary>
    public static IDisposable CutOff(Node node)
    {
        Run($"ip link set dev {node.Name} nomaster");
        return new Undo(() => Run($"ip link set dev {node.Name} master {Switch}"));
    }

    /// <summary>Drops the packets between these nodes. Each still reaches Redis, the clients and all other nodes.</summary>
    public static IDisposable Separate(Node[] nodes)
    {
        Isolate("on");
        return new Undo(() => Isolate("off"));

        void Isolate(string state) => Array.ForEach(nodes, node => Run($"bridge link set dev {node.Name} isolated {state}"));
    }

    /// <summary>Afterwards Redis writes its log anew, as the manual says that an operator must have it do.</summary>
    public override IDisposable FillStore()
    {
        var ballast = disk.Fill();
        return new Undo(() =>
        {
            ballast.Dispose();
            AwaitRewrite();
            Redis.Command("bgrewriteaof");
            AwaitRewrite();
        });

        void AwaitRewrite() => SpinWait.SpinUntil(() => Redis.Command("info", "persistence").Contains("aof_rewrite_in_progress:0"));
    }

    public override void Dispose()
    {
        base.Dispose();
        Nodes.ToList().ForEach(node => Run($"ip link delete dev {node.Name}"));
        Run($"ip link delete dev {Switch}");
        machines.ForEach(machine => machine.Dispose());
        disk.Dispose();
        certificates.Dispose();
    }

    private static void Run(string command) => Tool.Run("/", "env", command.Split(' '));

    private Node AddNode(string name, string address, int cores)
    {
        var machine = new Launch("unshare", "/", "--net", "sh", "-c", "echo ready; exec sleep infinity");
        machines.Add(machine);
        Assert.Equal("ready", machine.Output.ReadLine());
        string inside = $"nsenter --net --target {machine.Id}";
        Run($"ip link add name {name} up master {Switch} type veth peer name eth0 netns {machine.Id}");
        Run($"{inside} ip address add {address}/24 dev eth0");
        Run($"{inside} ip link set dev eth0 up");
        Run($"{inside} ip link set dev lo up");
        string[] flags = ["--listen", address, "--port", "7400", "--certs", certificates["node"], "--cores", $"{cores}"];
        return new Node(name, [.. flags, "--redis", $"rediss://emu:secret@{RedisHost}:6380"]) { Wrapper = inside.Split(' '), LogFile = LogOf(name) };
    }
}
