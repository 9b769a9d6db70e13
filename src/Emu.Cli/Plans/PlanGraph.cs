using Emu.Runtime.Forecasting;

namespace Emu.Cli.Plans;

/// <summary>A plan's partition graph, with its critical loop marked.</summary>
internal static class PlanGraph
{
    public static PartitionGraph Of(Assessment plan, HashSet<int> criticalPartitions, HashSet<int> criticalChannels)
    {
        var channels = plan.Plan.Channels;
        var arrows = channels.Index()
            .GroupBy(channel => (channel.Item.Source, channel.Item.Destination), channel => channel.Index)
            .OrderBy(group => group.Any(criticalChannels.Contains))
            .Select(group => new GraphArrow(group.Key.Source, group.Key.Destination)
            {
                Caption = Caption(group),
                Title = string.Join('\n', group.Select(channel => $"{plan.ChannelNames[channel]}: {plan.SignalsOf(channel)}")),
                Class = group.Any(criticalChannels.Contains) ? "critical" : "",
            });
        var partitions = plan.PartitionNames.Select((name, partition) => new GraphPartition(name, plan.LoadOf(partition))
        {
            Title = $"{name}: node {plan.Job.Placement[partition] + 1}, load {Quantity.Share(plan.LoadOf(partition))}",
            Class = criticalPartitions.Contains(partition) ? "critical" : "",
        });
        return new PartitionGraph([.. partitions], [.. arrows]);

        string Caption(IEnumerable<int> group)
        {
            int ahead = group.Min(channel => channels[channel].Preloaded.Length);
            return Quantity.Count(group.Sum(channel => channels[channel].Width), "bit") + (ahead > 0 ? $", {ahead} ahead" : "");
        }
    }
}
