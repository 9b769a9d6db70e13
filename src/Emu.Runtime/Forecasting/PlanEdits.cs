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
internal sealed record PlanEdits(ImmutableArray<PlanEdit> Nodes, ImmutableArray<PlanEdit> Depths)
{
    public static PlanEdits None { get; } = new([], []);

    /// <exception cref="RefusalException">It names a partition that a cut by hand does not have.</exception>
    public Job ApplyTo(Job job, Plan plan, RunOptions options)
    {
        if (Nodes.IsEmpty && Depths.IsEmpty)
        {
            return job;
        }

        string[] partitions = [.. plan.Partitions.Select(partition => partition.Name)];
        var names = ChannelNames.Of(job.Channels, partitions);
        Check(partitions, names, options);
        var depths = Depths.ToDictionary(edit => edit.Name, edit => (int?)edit.Value);
        return job with
        {
            Placement = Place(job.Placement, partitions),
            Channels = [.. job.Channels.Zip(names, (channel, name) => channel with { Depth = depths.GetValueOrDefault(name) })],
        };
    }

    /// <summary>
    /// Channels, and the partitions of an automatic cut, can come and go with waves or a change to the design. No edit
    /// changes a result, so missing one of those is only a warning.
    /// </summary>
    private void Check(string[] partitions, ImmutableArray<string> channels, RunOptions options)
    {
        var unknown = Nodes.Select(edit => (edit.Name, edit.Span))
            .Concat(Depths.SelectMany(edit => ChannelNames.EndsOf(edit.Name).Select(end => (Name: end, edit.Span))))
            .Where(mention => !partitions.Contains(mention.Name))
            .DistinctBy(mention => mention.Name)
            .Select(mention => PlanFileDiagnostics.UnknownPartition(mention.Name, mention.Span, partitions))
            .ToList();
        if (unknown.Count > 0 && options.Partitions == 1)
        {
            throw new RefusalException(unknown);
        }

        var gone = Depths
            .Where(edit => !channels.Contains(edit.Name) && ChannelNames.EndsOf(edit.Name).All(partitions.Contains))
            .Select(edit => PlanFileDiagnostics.UnknownChannel(edit.Name, edit.Span));
        foreach (var diagnostic in unknown.Concat(gone))
        {
            options.Reporter.Report(diagnostic with { Severity = Severity.Warning });
        }
    }

    /// <summary>A node that is left with no partition is not started, and those after it move up.</summary>
    private ImmutableArray<int> Place(ImmutableArray<int> placement, string[] partitions)
    {
        int[] nodes = [.. placement.Zip(partitions, (node, name) => Nodes.FirstOrDefault(edit => edit.Name == name)?.Value - 1 ?? node)];
        int[] used = [.. nodes.Distinct().Order()];
        return [.. nodes.Select(node => Array.IndexOf(used, node))];
    }
}
