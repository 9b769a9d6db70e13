using System.Globalization;
using Emu.Cli.Terminal;
using Emu.Cluster;
using Emu.Cluster.V1;
using Google.Protobuf;

namespace Emu.Cli.Jobs;

/// <summary>Jobs and nodes, for a terminal or a script.</summary>
internal static class ClusterText
{
    private const int MostNodesNamed = 4;

    private static readonly JsonFormatter Formatter =
        new(JsonFormatter.Settings.Default.WithIndentation().WithFormatDefaultValues(true).WithPreserveProtoFieldNames(true));

    public static string ToJson(IMessage message) => Formatter.Format(message);

    public static string Of(IEnumerable<JobSummary> jobs, DateTime now) => Columns(
        [new("JOB", false), new("DESIGN", false), new("STATE", false), new("CYCLES"), new("RATE"), new("TIME"), new("PARTITIONS"), new("NODES", false)],
        jobs.Select(job => new Row(
        [
            $"{job.Id}",
            job.Design,
            job.State.ToWord(),
            $"{job.Cycles:N0}",
            job.CyclesPerSecond > 0 ? Quantity.Rate(job.CyclesPerSecond) : "-",
            job.Started is null ? "-" : Clock((job.Ended?.ToDateTime() ?? now) - job.Started.ToDateTime()),
            $"{job.Partitions}",
            job.Nodes.Count > MostNodesNamed ? $"{job.Nodes[0]} and {job.Nodes.Count - 1} more" : ListOf(job.Nodes),
        ])));

    public static string Of(JobDetail detail, DateTime now)
    {
        var job = detail.Summary;
        (string Label, string? Value)[] facts =
        [
            ("submitted", $"{job.Submitted.ToDateTime():u} by {job.Owner}"),
            ("limit", job.HasCycleLimit ? $"{job.CycleLimit:N0} cycles" : null),
            ("checkpoint", job.HasCheckpointCycle ? $"at cycle {job.CheckpointCycle:N0}" : null),
            ("coordinator", job.Nodes.FirstOrDefault()),
            ("resumed", job.Attempt > 1 ? $"{Quantity.Count(job.Attempt - 1, "time")}; last: {job.Setback}" : null),
            ("output", Quantity.Count(job.OutputBytes, "byte")),
        ];
        string partitions = Columns(
            [new("PARTITION", false), new("NODE", false), new("CYCLES"), new("BUSY")],
            detail.Partitions.Select(part => new Row([part.Name, part.Node, $"{part.Cycles:N0}", part.BusyShare > 0 ? Quantity.Share(part.BusyShare) : "-"])));
        string?[] sections =
        [
            Of([job], now),
            string.Join('\n', facts.Where(fact => fact.Value is not null).Select(fact => $"{fact.Label,-13}{fact.Value}")),
            detail.Partitions.Count > 0 ? partitions : null,
            detail.Result?.Error?.ToDiagnostic().ToString(),
        ];
        return string.Join("\n\n", sections.OfType<string>());
    }

    public static string Of(IEnumerable<NodeStatus> nodes) => Columns(
        [
            new("NODE", false), new("ADDRESS", false), new("STATE", false), new("CORES"), new("MEMORY"),
            new("VERSION", false), new("BOARDS", false), new("JOBS", false),
        ],
        nodes.Select(node => new Row(
        [
            node.Name,
            node.Address,
            node.State.ToWord(),
            $"{node.UsedCores}/{node.Cores}",
            Quantity.Memory(node.MemoryBytes),
            node.Version,
            ListOf([.. node.Boards.Select(board => $"{board.Name}@{board.Port}")]),
            ListOf(node.Jobs),
        ])));

    private static string ListOf<T>(IReadOnlyCollection<T> items) => items.Count == 0 ? "-" : string.Join(',', items);

    private static string Clock(TimeSpan time) =>
        time.ToString(time.Days > 0 ? @"d\d\ h\:mm\:ss" : @"h\:mm\:ss", CultureInfo.InvariantCulture);

    private static string Columns(ImmutableArray<Column> columns, IEnumerable<Row> rows) => string.Join('\n', Table.Align(columns, rows));
}
