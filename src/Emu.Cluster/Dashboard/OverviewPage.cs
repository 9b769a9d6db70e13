using Emu.Cluster.Access;
using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Runtime.Reporting;
using static Emu.Cluster.Dashboard.Widgets;

namespace Emu.Cluster.Dashboard;

/// <summary>The cluster's jobs and nodes.</summary>
internal sealed class OverviewPage(ClusterStatus cluster, JobList list, DateTimeOffset now)
{
    private const int MostRows = 200;
    private const int MostEnded = 25;

    public Markup ToMarkup() => Markup.Of(
        $"""
        <div id="summary" data-live>
        {(cluster.Trouble is { } trouble ? Banner(trouble) : Markup.Empty)}
        <div class="tiles">{Tiles()}</div>
        </div>
        <section><h2>Jobs</h2><div id="jobs" class="wide" data-live>{Jobs()}</div></section>
        <section><h2>Nodes</h2><div id="nodes" class="wide" data-live>{Nodes()}</div></section>
        """);

    private static object[] Row(NodeStatus node, string age) =>
    [
        node.Name,
        Badge(node.State),
        node.Address,
        Markup.Of($"{node.UsedCores} of {node.Cores} {Bar((double)node.UsedCores / Math.Max(1, node.Cores))}"),
        ByteSize.Format(node.MemoryBytes),
        node.Jobs.Select(job => LinkTo(job, $"{job}")),
        node.Version,
        age,
    ];

    private int Count(params JobState[] states) => list.Jobs.Count(job => states.Contains(job.State));

    private IEnumerable<Markup> Tiles()
    {
        int ready = cluster.Nodes.Count(node => node.State == NodeState.Ready);
        double rate = list.Jobs.Where(job => job.State == JobState.Running).Sum(job => job.CyclesPerSecond);
        yield return Tile("Nodes ready", $"{ready}", $"of {cluster.Nodes.Count}");
        yield return Tile(
            "Cores in use",
            Number(cluster.Nodes.Sum(node => node.UsedCores)),
            $"of {Number(cluster.Nodes.Sum(node => node.Cores))}");
        yield return Tile("Jobs running", $"{Count(JobState.Starting, JobState.Running)}", $"{Count(JobState.Recovering)} recovering");
        yield return Tile("Jobs queued", Number(Count(JobState.Queued)), $"{Number(list.Jobs.Count(job => job.HasEnded))} ended");
        yield return Tile("Rate", Quantity.Rate(rate), "of all jobs together");
    }

    /// <summary>Those that have nodes, then the queue, then the last that ended.</summary>
    private Markup Jobs()
    {
        var shown = list.Jobs.Where(job => !job.HasEnded).OrderBy(job => job.State == JobState.Queued).Take(MostRows)
            .Concat(list.Jobs.Where(job => job.HasEnded).Reverse().Take(MostEnded))
            .ToList();
        var rest = shown.Count < list.Jobs.Count
            ? Markup.Of($"<p>And {Number(list.Jobs.Count - shown.Count)} more, which <code>emu jobs</code> lists.</p>")
            : Markup.Empty;
        string[] headings = ["#Job", "Design", "State", "Owner", "#Cycles", "", "#Rate", "#Partitions", "#Nodes", "#Time"];
        return shown.Count == 0
            ? Markup.Of($"<p>None yet. Submit one with <code>emu run DESIGN --cluster ADDRESS</code>.</p>")
            : Markup.Of($"{Table(headings, shown.Select(Row))}{rest}");
    }

    private object[] Row(JobSummary job) =>
    [
        job.Id,
        LinkTo(job.Id, job.Design),
        Badge(job.State),
        job.Owner,
        Number(job.Cycles),
        Progress(job),
        job.State == JobState.Running ? Quantity.Rate(job.CyclesPerSecond) : "",
        job.Partitions,
        job.Nodes.Count,
        Elapsed(job.Started, job.Ended, now),
    ];

    private Markup Nodes() => Table(
        ["Node", "State", "Address", "#Cores in use", "#Memory", "Jobs", "Version", "#Up for"],
        cluster.Nodes.Select(node => Row(node, Elapsed(node.Started, null, now))));
}
