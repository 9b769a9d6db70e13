using Emu.Cluster.Jobs;
using Emu.Cluster.V1;
using Emu.Runtime.Reporting;
using static Emu.Cluster.Dashboard.Widgets;

namespace Emu.Cluster.Dashboard;

/// <summary>
/// A running job's partition graph. A partition has its node's colour, and an arrow shows how often its channels hold one up.
/// </summary>
internal sealed class StallGraph(JobDetail detail)
{
    /// <summary>As many as the style sheet has.</summary>
    private const int Colours = 8;

    /// <summary>Below this share of the time, a wait is not worth showing.</summary>
    private const double Noticeable = 0.1;
    private const double Severe = 0.5;

    private readonly List<string> nodes = [.. detail.Partitions.Select(partition => partition.Node).Distinct()];

    public Markup ToMarkup()
    {
        if (detail.Partitions.Count == 0)
        {
            return Markup.Of(
                $"<p>{(detail.Summary.HasEnded ? "No partition was seen at work." : "The graph appears once the job runs.")}</p>");
        }

        var partitions = detail.Partitions.Select(partition => new GraphPartition(partition.Name, partition.BusyShare)
        {
            Title =
                $"{partition.Name} on {partition.Node}: at cycle {Number(partition.Cycles)}, busy {Quantity.Share(partition.BusyShare)}",
            Class = ColourOf(partition.Node),
        });
        var arrows = detail.Channels.GroupBy(channel => (channel.Source, channel.Destination))
            .OrderBy(channels => channels.Max(StallOf))
            .Select(channels => Arrow(channels.Key.Source, channels.Key.Destination, [.. channels]));
        return Markup.Of(
            $"""
            {new PartitionGraph([.. partitions], [.. arrows]).ToSvg()}
            <ul class="legend">{nodes.Select(node => Markup.Of($"<li>{Dot(node)}</li>"))}</ul>
            <ul class="legend">
            <li><i class="line starved"></i>the receiver waits for a token</li>
            <li><i class="line blocked"></i>the sender waits for room</li>
            <li>bold: over half the time</li>
            </ul>
            """);
    }

    /// <summary>The busiest first, since those set the rate.</summary>
    public Markup ToTable()
    {
        var waits = detail.Channels
            .SelectMany(channel => new[]
            {
                (Who: channel.Destination, Share: channel.StarvedShare, What: $"a token from {NameOf(channel.Source)}"),
                (Who: channel.Source, Share: channel.BlockedShare, What: $"room at {NameOf(channel.Destination)}"),
            })
            .Where(wait => wait.Share >= Noticeable)
            .ToLookup(wait => wait.Who);
        var rows = detail.Partitions.Index().OrderByDescending(entry => entry.Item.BusyShare).Select(entry => new object[]
        {
            Markup.Of($"<span title=\"{entry.Item.Node}\"><i class=\"dot {ColourOf(entry.Item.Node)}\"></i>{entry.Item.Name}</span>"),
            Markup.Of($"{Quantity.Share(entry.Item.BusyShare)} {Bar(entry.Item.BusyShare)}"),
            waits[entry.Index].OrderByDescending(wait => wait.Share).Select(wait => wait.What).FirstOrDefault(""),
        });
        return detail.Partitions.Count == 0 ? Markup.Empty : Table(["Partition", "#Busy", "Waits most for"], rows);
    }

    private static double StallOf(ChannelView channel) => Math.Max(channel.StarvedShare, channel.BlockedShare);

    private string NameOf(int partition) => detail.Partitions[partition].Name;

    private string ColourOf(string node) => $"node{nodes.IndexOf(node) % Colours}";

    private Markup Dot(string node) => Markup.Of($"<i class=\"dot {ColourOf(node)}\"></i>{node}");

    private GraphArrow Arrow(int source, int destination, ChannelView[] channels)
    {
        double starved = channels.Max(channel => channel.StarvedShare);
        double blocked = channels.Max(channel => channel.BlockedShare);
        double stall = Math.Max(starved, blocked);
        string bits = Quantity.Count(channels.Sum(channel => (long)channel.Width), "bit");
        string kind = starved >= blocked ? "starved" : "blocked";
        return new GraphArrow(source, destination)
        {
            Caption = stall < Noticeable ? bits : $"{bits}, {Quantity.Share(stall)}",
            Title = $"{NameOf(source)} to {NameOf(destination)}: {bits}; empty {Quantity.Share(starved)}, full {Quantity.Share(blocked)}",
            Class = stall switch
            {
                < Noticeable => "",
                <= Severe => kind,
                _ => $"{kind} severe",
            },
        };
    }
}
