using System.Net;
using Emu.Cluster.Access;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>Two nodes with certificates from <c>emu certs</c>, and with low limits.</summary>
public sealed class GuardedCluster : IAsyncLifetime, IDisposable
{
    private readonly RedisServer redis = new();

    public GuardedCluster()
    {
        string[] flags = ["--redis", redis.Address, "--cores", "1", "--certs", Certs["ours/node"]];
        string[] limits = ["--max-design", "100KiB", "--max-cells", "2000", "--max-memory", "1MiB"];
        Nodes = [.. "ab".Select(name => new Node($"{name}", [.. flags, .. limits]))];
    }

    internal ScratchFolder Certs { get; } = new();

    internal Node[] Nodes { get; }

    public async Task InitializeAsync()
    {
        (await Launch.Emu(Certs.Path, "certs", "ours", "--client", "alice")).Expect(0);
        (await Launch.Emu(Certs.Path, "certs", "theirs", "--client", "alice")).Expect(0);
        await Task.WhenAll(Nodes.Select(node => node.StartAsync()));
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose()
    {
        Array.ForEach(Nodes, node => node.Dispose());
        redis.Dispose();
        Certs.Dispose();
    }
}

public sealed class AccessTests(GuardedCluster cluster) : IClassFixture<GuardedCluster>, IDisposable
{
    private const string Hungry = """
        module bank #(ROWS = 1) (input logic clk, output logic [63:0] data);
          logic [63:0] rows[ROWS];
          logic [31:0] row = 0;
          always_ff @(posedge clk) begin
            row <= row + 1;
            rows[row] <= data + 1;
            data <= rows[row / 2];
          end
        endmodule

        module hungry #(ROWS = 1, BITS = 1, IMAGE = 0) (input logic clk);
          logic [63:0] left, right, image[32768];
          logic [BITS-1:0] wide = 0;
          bank #(ROWS) u_left (.clk, .data(left));
          bank #(ROWS) u_right (.clk, .data(right));
          initial if (IMAGE) $readmemh("image.hex", image);
          always @(posedge clk) begin
            wide <= wide + left;
            $display("%0d %0d %0d", right, ^wide, image[left[14:0]]);
          end
        endmodule
        """;

    private readonly Client client = new(() => cluster.Nodes[0].Address);

    private string[] Alice => ["--certs", cluster.Certs["ours/clients/alice"]];

    public void Dispose() => client.Dispose();

    [Fact]
    public async Task A_job_runs_across_guarded_nodes_for_a_client_with_a_certificate()
    {
        string[] command = ["run", "top.sv", "+last=500", "--engine", "interp", "--cut", "u_counter"];
        var here = await client.Design.Emu(command);

        var there = await client.Emu([.. command, .. Alice, "--nodes", "2", "--summary", "summary.json"]);

        Assert.Equal(here.Expect(0).Output, there.Expect(0).Output);
        Assert.Matches("\"owner\": *\"alice\"", (await client.Emu(["jobs", "--json", .. Alice])).Expect(0).Output);
        Assert.Equal(["a", "b"], client.Design.Summary.GetProperty("partitions").EnumerateArray().Select(each => $"{each.GetProperty("node")}").Order());
        Assert.Contains("EMU1024", (await client.Emu("jobs")).Expect(3).Errors);
        Assert.Contains("EMU1022", (await client.Emu("jobs", "--certs", cluster.Certs["theirs/clients/alice"])).Expect(2).Errors);
    }

    [Fact]
    public async Task A_node_listens_on_loopback_only_and_no_port_answers_a_stranger()
    {
        var node = Credentials.Load(cluster.Certs["ours/node"]).Certificate;
        var stranger = Credentials.Load(cluster.Certs["theirs/node"]).Certificate;
        IPEndPoint[] ports = [.. Tool.Run("/", "ss", "-Hltunp").Split('\n')
            .Where(line => line.Contains($"pid={cluster.Nodes[0].ProcessId},", StringComparison.Ordinal))
            .Select(line => IPEndPoint.Parse(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[4]))];

        Assert.Equal([IPAddress.Loopback, IPAddress.Loopback, IPAddress.Loopback], ports.Select(port => port.Address));
        foreach (var port in ports)
        {
            Assert.True(await Visitor.IsAnsweredOverTlsAsync(port, node, node));
            Assert.False(await Visitor.IsAnsweredOverTlsAsync(port, stranger, node));
            Assert.False(await Visitor.IsAnsweredOverTlsAsync(port, null, node));
            Assert.False(await Visitor.IsAnsweredInClearAsync(port));
        }
    }

    /// <summary>In the last, each memory fits, and only the node that gets both can tell that together they do not.</summary>
    [Theory]
    [InlineData("EMU1030", "-GIMAGE=1")]
    [InlineData("EMU1031", "-GBITS=65536")]
    [InlineData("EMU1032", "-GROWS=1000000")]
    [InlineData("EMU1032", "-GROWS=100000", "--cut", "u_left,u_right", "--nodes", "1", "--fifo-depth", "2")]
    public async Task A_design_past_a_limit_is_refused(string code, params string[] flags)
    {
        var random = new Random(1);
        client.Design.Folder.Write("hungry.sv", Hungry);
        client.Design.Folder.Write("image.hex", string.Concat(Enumerable.Range(0, 32768).Select(_ => $"{random.NextInt64():x}\n")));

        var run = await client.Emu(["run", "hungry.sv", "--cycles", "3", "--engine", "interp", .. flags, .. Alice]);

        Assert.Contains(code, run.Expect(2).Errors);
    }
}
