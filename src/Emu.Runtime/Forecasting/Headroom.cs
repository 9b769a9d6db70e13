using Emu.Planning;
using Emu.Planning.Rates;
using Emu.Runtime.Hosting;

namespace Emu.Runtime.Forecasting;

/// <summary>
/// The depths that runs use. The cheapest ones reach the best rate only on links that never vary, and real ones do:
/// credits come back in batches of half the depth, and a thread can lose its core for a moment.
/// </summary>
internal static class Headroom
{
    private const double HiccupNanoseconds = 2e6;

    /// <summary>Sizes the channels that have no depth, from estimated costs and without the solver, so that a run starts at once.</summary>
    public static Job Size(Plan plan, Job job)
    {
        if (job.Timing.FifoDepth is not null || job.Channels.All(channel => channel.Depth is not null))
        {
            return job;
        }

        ImmutableArray<long> costs = [.. plan.Partitions.Select(partition => HostModel.Estimate(partition.Netlist))];
        var model = new HostModel(job, costs, LinkCosts.Typical, Environment.ProcessorCount).ToRateModel();
        return Add(job, model.SufficientDepths().Depths, model.BestPeriod);
    }

    /// <summary>Gives each channel that has no depth its least one, with room to spare.</summary>
    public static Job Add(Job job, ImmutableArray<int> leastDepths, Ratio period) => job with
    {
        Channels = [.. job.Channels.Zip(leastDepths, (channel, least) =>
            channel with { Depth = channel.Depth ?? job.Timing.FifoDepth ?? DepthOf(job, channel, least, period) })],
    };

    private static int DepthOf(Job job, Channel channel, int least, Ratio period)
    {
        // With as much room as it has lookahead, a channel's credits keep up with its tokens at any latency.
        int doubled = Math.Min(2 * Math.Max(least, channel.Preloaded.Length + 1), RateModel.MostDepthOf(channel));
        return Math.Max(doubled, (int)Math.Min(job.BatchDepthOf(channel), least + Math.Ceiling(HiccupNanoseconds / period.Value)));
    }
}
