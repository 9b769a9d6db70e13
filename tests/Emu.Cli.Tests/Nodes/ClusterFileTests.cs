using System.Net;
using System.Text;
using Emu.Cli.Nodes;
using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Tests.Nodes;

/// <summary>Only settings are read here: nothing listens, and nothing is called.</summary>
public sealed class ClusterFileTests : NodeTest
{
    private readonly Dictionary<string, string> variables = [];

    [Fact]
    public void With_nothing_set_a_node_is_alone_on_the_loopback_address()
    {
        var node = Read();

        Assert.Equal((IPAddress.Loopback, null, null, null), (node.Listen, node.Port, node.Redis, node.Credentials));
    }

    [Fact]
    public void Flags_override_the_file_whose_paths_start_from_its_folder()
    {
        Authority.Create().IssueNode([]).Save(Folder["etc/node"]);
        Folder.Write(
            "etc/cluster.yaml",
            """
            cluster_version: 1
            cluster_name: lab
            redis: rediss://store.example:6380
            name: ${POD}
            listen: 0.0.0.0
            port: 7500
            certs: node
            state: state
            cores: 8
            max_cells: 1_000
            max_output: 1.5 GiB
            """);
        variables["POD"] = "emu-0";
        variables["EMU_REDIS_PASSWORD"] = "secret";

        var node = Read("--cores", "2", "etc/cluster.yaml", "--port=7600");

        Assert.Equal(("lab", "emu-0", IPAddress.Any, 7600, 2), (node.Cluster, node.Name, node.Listen, node.Port, node.Cores));
        Assert.Equal((Folder["etc/state"], Role.Node, "secret"), (node.StateFolder, node.Credentials!.Role, node.Redis!.Password));
        Assert.Equal((1000, 3L << 29), (node.Limits.Cells, node.Limits.OutputBytes));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void A_file_from_Windows_reads_the_same(string encoding)
    {
        File.WriteAllText(Folder["c.yaml"], "cluster_version: 1\r\ncores: 3 # für uns\r\n", Encoding.GetEncoding(encoding));

        Assert.Equal(3, Read("c.yaml").Cores);
    }

    [Theory]
    [InlineData("lisen: 127.0.0.1", "EMU1000: unknown key 'lisen'", "the nearest is 'listen'")]
    [InlineData("listen: 0.0.0.0", "EMU1003", "emu certs")]
    [InlineData("listen: 127.0.0.1:7400", "listen cannot be", "without a port")]
    [InlineData("advertise: 0.0.0.0", "advertise cannot be", "one address")]
    [InlineData("port: 65535", "port cannot be", "to 65533")]
    [InlineData("cores: 0", "cores cannot be", "from 1")]
    [InlineData("cores: [1, 2]", "cores takes a plain value", "")]
    [InlineData("name: ../other", "name cannot be", "letters")]
    [InlineData("name: ${UNSET}", "UNSET is not set", "")]
    [InlineData("max_memory: lots", "max_memory cannot be", "8GiB")]
    [InlineData("max_design: 4GiB", "max_design cannot be", "at most 2000MiB")]
    [InlineData("log: loud", "log cannot be", "debug")]
    [InlineData("redis: store.example", "EMU1004", "rediss://store.example:6379")]
    [InlineData("certs: nowhere", "EMU1010", "no such folder")]
    [InlineData("cluster_version: 1", "the cluster file is not valid", "")]
    public void A_mistake_is_refused_with_its_file_line_and_key(string line, string message, string help)
    {
        Folder.Write("c.yaml", $"cluster_version: 1\n\n{line}\n");

        string refusal = Refusal("c.yaml");

        Assert.All([message, "\n  c.yaml:3\n", help], part => Assert.Contains(part, refusal));
    }

    [Theory]
    [InlineData("cluster_version: 2\nnews: yes", "EMU1001: the cluster file is of version 2")]
    [InlineData("cores: 2", "EMU1001: the cluster file has no 'cluster_version'")]
    public void The_file_says_its_version(string text, string message) => Assert.Contains(message, Refusal(Folder.Write("c.yaml", text)));

    [Fact]
    public void There_is_one_file() => Assert.Contains("EMU1002: unexpected argument 'b.yaml'", Refusal("a.yaml", "b.yaml"));

    [Theory]
    [InlineData("redis://:hunter2@store.example")]
    [InlineData("rediss://:hunter2@store.example:port")]
    [InlineData("user:hunter2@store.example")]
    [InlineData("store.example:6379,password=hunter2")]
    [InlineData("rediss://store.example?password=hunter2")]
    public void No_message_repeats_a_password(string address) => Assert.DoesNotContain("hunter2", Refusal("--redis", address));

    [Fact]
    public void A_client_takes_its_flags_before_its_environment()
    {
        Authority.Create().IssueClient("alice").Save(Folder["alice"]);
        Assert.Equal(new ClusterTarget(new NodeAddress("127.0.0.1", 7400), null), Assert.Single(Targets()));

        variables["EMU_CLUSTER"] = "a, https://b:7410/";
        variables["EMU_CERTS"] = "alice";

        Assert.Equal(["a:7400", "b:7410"], Targets().Select(target => $"{target.Address}"));
        Assert.Equal(Role.Client, Assert.Single(Targets("--cluster", "c")).Credentials!.Role);
        Assert.Contains("--cluster cannot be 'c:x'", Assert.Throws<RefusalException>(() => Targets("--cluster", "c:x")).Message);

        ImmutableArray<ClusterTarget> Targets(params string[] flags) =>
            ClientFlags.ToTargets(Settings.Read(flags, ClientFlags.All, Folder.Path), variables.GetValueOrDefault);
    }

    private NodeSettings Read(params string[] arguments) => NodeFlags.Read(arguments, Session, variables.GetValueOrDefault);

    private string Refusal(params string[] arguments) => Assert.Throws<RefusalException>(() => Read(arguments)).Message;
}
