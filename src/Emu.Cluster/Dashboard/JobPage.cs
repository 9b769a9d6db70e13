using Emu.Cluster.V1;
using Emu.Runtime.Reporting;
using static Emu.Cluster.Dashboard.Widgets;

namespace Emu.Cluster.Dashboard;

/// <summary>One job: how far it is, how fast it goes, what holds it back and what it prints.</summary>
internal sealed class JobPage(JobDetail detail, OutputTail output, DateTimeOffset now)
{
    private readonly JobSummary job = detail.Summary;
    private readonly StallGraph graph = new(detail);

    public Markup ToMarkup() => Markup.Of(
        $"""
        <div id="summary" data-live>
        <h1><span>Job {job.Id}</span> {job.Design} {Badge(job.State)} <small>{job.Owner}</small></h1>
        {Banners()}
        <div class="tiles">{Tiles()}</div>
        </div>
        <div class="pair">
        <section><h2>Rate</h2><div id="rate" data-live>{new RateChart(detail.Rates).ToMarkup()}</div></section>
        <section>
        <h2>Output <a class="aside" id="size" href="/jobs/{job.Id}/output" data-live>{output.Caption}</a></h2>
        <div class="terminal" tabindex="0"><pre id="output" data-live>{output.ToMarkup()}</pre></div>
        </section>
        </div>
        <section>
        <h2>Partitions</h2>
        <div class="partitions">
        <div id="graph" data-live>{graph.ToMarkup()}</div>
        <div id="partitions" class="list" data-live>{graph.ToTable()}</div>
        </div>
        </section>
        """);

    private IEnumerable<Markup> Banners()
    {
        if (detail.Result?.Error is { } error)
        {
            yield return Banner(error);
        }

        if (detail.Result?.Failure is { } failure)
        {
            string place = failure.File.Length > 0 ? $", {failure.File}:{failure.Line}" : "";
            yield return Markup.Of(
                $"<p class=\"banner error\">{failure.Message}<br><small>{failure.Instance}{place}, in cycle {Number(failure.Cycle)}</small></p>");
        }

        if (job.Setback.Length > 0)
        {
            yield return Markup.Of(
                $"<p class=\"banner {(job.State == JobState.Recovering ? "warning" : "notice")}\">Last setback: {job.Setback}</p>");
        }

        foreach (var report in detail.Reports)
        {
            yield return Banner(report);
        }
    }

    private IEnumerable<Markup> Tiles()
    {
        bool isRunning = job.State == JobState.Running;
        double secondsLeft = isRunning && job.HasCycleLimit ? (job.CycleLimit - job.Cycles) / job.CyclesPerSecond : double.NaN;
        yield return Tile("Cycles", Number(job.Cycles), job.HasCycleLimit ? $"of {Number(job.CycleLimit)}" : "with no limit");
        yield return detail.Result?.Duration is not null
            ? Tile("Rate", Quantity.Rate(job.CyclesPerSecond), "over the whole run")
            : Tile("Rate", Quantity.Rate(isRunning ? job.CyclesPerSecond : 0), "now");
        yield return Tile(
            job.Started is null ? "Waiting" : "Time",
            Elapsed(job.Started ?? job.Submitted, job.Ended, now),
            secondsLeft < TimeSpan.MaxValue.TotalSeconds ? $"about {Span(TimeSpan.FromSeconds(secondsLeft))} to go" : "");
        yield return Tile(
            "Checkpoint", job.HasCheckpointCycle ? Number(job.CheckpointCycle) : "none", Quantity.Count(job.Attempt, "attempt"));
        yield return Tile("Partitions", Number(job.Partitions), $"on {Quantity.Count(job.Nodes.Count, "node")}");
    }
}
