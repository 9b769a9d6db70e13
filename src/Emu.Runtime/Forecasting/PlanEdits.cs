using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Runtime.Hosting;

namespace Emu.Runtime.Forecasting;

/// <summary>A number that a plan file gives to a partition or a channel, and its line.</summary>
internal sealed record PlanEdit(string Name, int Value, SourceSpan Span);

/// <summary>What a plan file says of single partitions and channels. Whatever it leaves out, Emu chooses.</summary>
/// <param name="Nodes">By a partition's name, its node, counted from one.</param>
/// <param name="Depths">By a channel's name, its depth.</param>
/// <param name="Reporter">Told of channels that the plan does not have.</param>
internal sealed record PlanEdits(ImmutableArray<PlanEdit> Nodes, ImmutableArray<PlanEdit> Depths, IReporter Reporter)
{
    public static PlanEdits None { get; } = new([], [], SilentReporter.Instance);

    /// <exception cref="RefusalException">It names a partition that the plan does not have.</exception>
    public Job ApplyTo(Job job, Plan plan)
    {
        string[] partitions = [.. plan.Partitions.Select(partition => partition.Name)];
        var unknown = Nodes.Select(edit => (edit.Name, edit.Span))
            .Concat(Depths.SelectMany(edit => ChannelNames.EndsOf(edit.Name).Select(end => (Name: end, edit.Span))))
            .Where(mention => !partitions.Contains(mention.Name))
            .DistinctBy(mention => mention.Name)
            .Select(mention => PlanFileDiagnostics.UnknownPartition(mention.Name, mention.Span, partitions))
            .ToList();
        if (unknown.Count > 0)
        {
            throw new RefusalException(unknown);
        }

        return job with { Placement = Place(job.Placement, partitions), Channels = Depths.IsEmpty ? job.Channels : Deepen(job.Channels, partitions) };
    }

    /// <summary>A node that is left with no partition is not started, and those after it move up.</summary>
    private ImmutableArray<int> Place(ImmutableArray<int> placement, string[] partitions)
    {
        int[] nodes = [.. placement.Zip(partitions, (node, name) => Nodes.FirstOrDefault(edit => edit.Name == name)?.Value - 1 ?? node)];
        int[] used = [.. nodes.Distinct().Order()];
        return [.. nodes.Select(node => Array.IndexOf(used, node))];
    }

    /// <summary>A channel can come and go with waves or a change to the design, and depth never changes a result, so that is no error.</summary>
    private ImmutableArray<Channel> Deepen(ImmutableArray<Channel> channels, string[] partitions)
    {
        var names = ChannelNames.Of(channels, partitions);
        foreach (var edit in Depths.Where(edit => !names.Contains(edit.Name)))
        {
            Reporter.Report(PlanFileDiagnostics.UnknownChannel(edit.Name, edit.Span));
        }

        var depths = Depths.ToDictionary(edit => edit.Name, edit => (int?)edit.Value);
        return [.. channels.Zip(names, (channel, name) => channel with { Depth = depths.GetValueOrDefault(name) })];
    }
}
