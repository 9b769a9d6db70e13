using Emu.Planning;
using Emu.Planning.Lookahead;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Hosting;

/// <summary>Chooses how many tokens of a channel between nodes travel together.</summary>
internal static class Batches
{
    /// <summary>The batching of each channel of a job.</summary>
    /// <param name="job">The run.</param>
    /// <param name="hasSpareCores">Whether links work beside the partitions. Half batches then hide the time that they take.</param>
    public static Batching[] Of(Job job, bool hasSpareCores) => [.. job.Channels.Zip(PartitionLoops.Mark(job.Channels), (channel, isInLoop) =>
    {
        int lead = LeadOf(job, channel, isInLoop);
        int size = Math.Max(1, hasSpareCores ? lead / 2 : lead);

        // Fragments keep a slow link busy, but where messages take the partitions' own cores they cost more than they save.
        bool holds = isInLoop && !hasSpareCores && !job.Timing.IsSlowed && job.Offloads.IsEmpty && job.ShapeOf(channel).Depth >= 2 * size;
        return new Batching(size, holds);
    })];

    /// <summary>How many steps apart a partition can be from the nearest of its neighbours.</summary>
    public static int LeadOf(Job job, int partition) => job.Channels.Zip(PartitionLoops.Mark(job.Channels))
        .Where(pair => pair.First.Source == partition || pair.First.Destination == partition)
        .Select(pair => LeadOf(job, pair.First, pair.Second))
        .DefaultIfEmpty()
        .Min();

    /// <summary>Round a loop, the partitions can only be as far apart as the preloaded tokens let them.</summary>
    private static int LeadOf(Job job, Channel channel, bool isInLoop) => isInLoop ? channel.Preloaded.Length + 1 : job.ShapeOf(channel).Depth / 2;
}
