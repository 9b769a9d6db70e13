using Emu.Planning.Lookahead;

namespace Emu.Runtime.Hosting;

/// <summary>Chooses how many tokens of a channel between nodes travel together.</summary>
internal static class Batches
{
    /// <summary>The size for each channel of a job.</summary>
    /// <param name="job">The run.</param>
    /// <param name="hasSpareCores">Whether links work beside the partitions. Half batches then hide the time that they take.</param>
    public static int[] SizesOf(Job job, bool hasSpareCores) => [.. job.Channels.Zip(PartitionLoops.Mark(job.Channels), (channel, isInLoop) =>
    {
        // Round a loop, the partitions can only be as far apart as the preloaded tokens let them.
        int lead = isInLoop ? channel.Preloaded.Length + 1 : job.ShapeOf(channel).Depth / 2;
        return Math.Max(1, hasSpareCores ? lead / 2 : lead);
    })];
}
