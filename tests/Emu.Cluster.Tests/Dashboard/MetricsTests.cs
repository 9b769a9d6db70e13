using System.Net;
using System.Text.RegularExpressions;
using Emu.Cluster.Tests.Access;
using Emu.Cluster.V1;
using Emu.Testing;

namespace Emu.Cluster.Tests.Dashboard;

public sealed partial class MetricsTests : IClassFixture<HostedNode>
{
    private readonly HostedNode node;

    public MetricsTests(HostedNode node)
    {
        this.node = node;
        node.Cluster.Reset();
    }

    [Fact]
    public async Task A_node_reports_the_cluster_and_the_jobs_that_it_coordinates()
    {
        string[] lines = await ScrapeAsync();

        Assert.Contains("emu_cluster_healthy 1", lines);
        Assert.Contains("emu_cluster_jobs{state=\"running\"} 2", lines);
        Assert.Contains("emu_cluster_jobs{state=\"failed\"} 0", lines);
        Assert.Contains("emu_node_used_cores{node=\"alpha\"} 12", lines);
        Assert.Contains("emu_job_cycles{design=\"soc\",job_id=\"1\"} 123456789", lines);
        Assert.Contains("emu_job_rate_hertz{design=\"soc\",job_id=\"1\"} 41000", lines);
        Assert.Contains("emu_partition_starved_share{job_id=\"1\",node=\"alpha\",partition=\"g_tile[8].u_tile\"} 0.75", lines);
        Assert.Contains(lines, line => line.StartsWith("dotnet_process_memory_working_set_bytes ", StringComparison.Ordinal));
        Assert.DoesNotContain(lines, line => line.Contains("job_id=\"2\"", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Every_metric_is_in_the_manual()
    {
        node.Cluster.Jobs[0].Summary.CheckpointCycle = 1;
        string manual = File.ReadAllText(Repository.PathOf("docs/monitoring.md"));

        var names = OwnName().Matches(string.Join('\n', await ScrapeAsync())).Select(name => name.Value).ToList();

        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.Contains($"`{name}`", manual));
    }

    [Fact]
    public async Task A_name_cannot_forge_a_line()
    {
        node.Cluster.Jobs[0].Summary.Design = "a\"} 1\nforged{b=\"\\";

        Assert.Contains("""emu_job_attempts{design="a\"} 1\nforged{b=\"\\",job_id="1"} 1""", await ScrapeAsync());
    }

    [Fact]
    public async Task Jobs_that_have_ended_leave_no_series_and_use_up_no_room()
    {
        const int Partitions = 3000;
        for (int job = 10; job < 17; job++)
        {
            node.Cluster.Jobs.ForEach(earlier => earlier.Summary.State = JobState.Finished);
            node.Cluster.Jobs.Add(StagedCluster.Ring(job, "soc", Partitions, index => $"p{index}", _ => "alpha"));

            string[] series =
                [.. (await ScrapeAsync()).Where(line => line.StartsWith("emu_partition_cycles{", StringComparison.Ordinal))];

            Assert.Equal(Partitions, series.Length);
            Assert.All(series, line => Assert.Contains($"job_id=\"{job}\"", line));
        }
    }

    [Fact]
    public async Task A_node_that_cannot_read_the_cluster_says_so()
    {
        node.Cluster.Trouble = new TimeoutException();

        Assert.Equal(
            "emu_cluster_healthy 0",
            Assert.Single(await ScrapeAsync(), line => line.StartsWith("emu_", StringComparison.Ordinal)));
    }

    [GeneratedRegex(@"(?<=# TYPE )emu_\w+")]
    private static partial Regex OwnName();

    private async Task<string[]> ScrapeAsync()
    {
        var (status, text) = await node.GetAsync("/metrics");
        Assert.Equal(HttpStatusCode.OK, status);
        return text.Replace("{} ", " ").Split('\n');
    }
}
