using Emu.Netlists;
using Emu.Planning;
using Emu.Planning.Rates;
using Emu.Runtime.Hosting;
using Emu.Runtime.Partitions;

namespace Emu.Runtime.Forecasting;

/// <summary>How the runtime would spread a job over a machine, and so what its steps and links would take.</summary>
/// <param name="Job">Its channels, placement and link delay.</param>
/// <param name="Costs">The nanoseconds of each partition's step.</param>
/// <param name="Links">Those of a token's way.</param>
/// <param name="Cores">Those of the machine, which all nodes share.</param>
internal sealed record HostModel(Job Job, ImmutableArray<long> Costs, LinkCosts Links, int Cores)
{
    /// <summary>What the firing rules take in each step for each port.</summary>
    public const long NanosecondsPerPort = 10;

    /// <summary>That of native code in which much is idle. A guess that is too low only makes FIFOs deeper than they need be.</summary>
    public const double NanosecondsPerCell = 0.1;

    /// <summary>The time of a step, from the size of its netlist alone.</summary>
    public static long Estimate(Netlist netlist) =>
        (long)(netlist.Cells.Length * NanosecondsPerCell) + (NanosecondsPerPort * (1 + netlist.Inputs.Length + netlist.Outputs.Length));

    /// <summary>The model for the number of threads that runs fastest, which the runtime finds by trying.</summary>
    public RateModel ToRateModel()
    {
        int most = Math.Clamp(Job.CoresOfNode(Cores), 1, Costs.Length);
        var best = WithThreads(most, most);
        for (int threads = most; threads > 1;)
        {
            threads = (threads + 1) / 2;
            var fewer = WithThreads(threads, most);
            best = fewer.BestPeriod < best.BestPeriod ? fewer : best;
        }

        return best;
    }

    private RateModel WithThreads(int threadsOfNode, int coresOfNode)
    {
        int[] threads = new int[Costs.Length];
        foreach (var node in Enumerable.Range(0, Costs.Length).GroupBy(partition => Job.Placement[partition]))
        {
            var shares = Grouping.Of([.. node.Select(partition => (double)Costs[partition])], Job.TiesWithin(node.Key), threadsOfNode);
            foreach (var (partition, thread) in node.Zip(shares))
            {
                threads[partition] = (node.Key * coresOfNode) + thread;
            }
        }

        long delay = (long)Job.Timing.LinkDelay.TotalNanoseconds;
        var loads = Costs.Index().AggregateBy(cost => threads[cost.Index], 0L, (sum, cost) => sum + cost.Item).ToDictionary();
        var (busiest, mostLoad) = loads.MaxBy(load => load.Value);
        long allWork = Costs.Sum() + (long)(MessagesPerStep() * Links.BetweenNodes);
        var timing = new PlanTiming(Costs, [.. Job.Channels.Select(channel => delay + LatencyOf(channel))], Math.Max(mostLoad, allWork / Cores));

        // Dealing for balance alone never leaves a core under half as busy as one with several partitions.
        long leastLoad = Enumerable.Range(busiest - (busiest % coresOfNode), coresOfNode).Min(loads.GetValueOrDefault);
        return new RateModel(Job.Channels, timing with { SparesCores = mostLoad == timing.CoreBound && 2 * leastLoad < mostLoad });

        long LatencyOf(Channel channel) => channel switch
        {
            _ when !Job.IsLocal(channel) => delay == 0 ? Links.BetweenNodes : Links.BetweenIdleNodes,
            _ when threads[channel.Source] != threads[channel.Destination] => Links.BetweenThreads,
            _ => 0,
        };
    }

    /// <summary>
    /// One message carries all that is ready for a node. So two nodes that wait for each other exchange one for each
    /// crossing of a combinational path, and lookahead spreads that over several steps. One that never waits sends few.
    /// </summary>
    private double MessagesPerStep()
    {
        int[] levels = new int[Job.Channels.Length];
        foreach (var (number, channel) in Job.Channels.Index())
        {
            levels[number] = channel.Needs.Select(need => levels[need] + (Job.IsLocal(Job.Channels[need]) ? 0 : 1)).DefaultIfEmpty().Max();
        }

        var remote = Job.Channels
            .Select((channel, number) => (From: Job.Placement[channel.Source], To: Job.Placement[channel.Destination], Level: levels[number], Channel: channel))
            .Where(link => link.From != link.To)
            .ToList();
        var joined = remote.Select(link => (link.From, link.To)).ToHashSet();
        return remote.GroupBy(link => (link.From, link.To, link.Level)).Sum(batch => 1.0 / batch.Min(link =>
            joined.Contains((link.To, link.From)) ? link.Channel.Preloaded.Length + 1 : Job.BatchDepthOf(link.Channel) / 2));
    }
}
