using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Partitions;
using Emu.Runtime.Running;

namespace Emu.Runtime.Hosting;

/// <summary>What every node must know of a cut run. The netlists go only to the nodes that run them.</summary>
/// <param name="Channels">Those of the plan.</param>
/// <param name="Placement">The node of each partition, numbered from zero with no gaps.</param>
/// <param name="Goal">When to stop.</param>
/// <param name="Engine">What executes the partitions.</param>
/// <param name="Timing">How the channels behave.</param>
internal sealed record Job(ImmutableArray<Channel> Channels, ImmutableArray<int> Placement, RunGoal Goal, EngineKind Engine, HostTiming Timing)
{
    /// <summary>Enough that credits are rarely read, and little enough to stay in the cache.</summary>
    private const int LocalDepth = 32;

    /// <summary>A channel between nodes holds about this much, so that one that goes one way can run far ahead.</summary>
    private const int RemoteWords = 4096;

    /// <summary>Preloaded tokens only help if the channels around their loop can take them all.</summary>
    private readonly int leastDepth = LocalDepth + (2 * Channels.Select(channel => channel.Preloaded.Length).DefaultIfEmpty().Max());

    public int Nodes => Placement.Max() + 1;

    public static Job Of(Plan plan, RunGoal goal, RunOptions options)
    {
        double[] sizes = [.. plan.Partitions.Select(partition => (double)partition.Netlist.Cells.Length)];
        var placement = Balance.Spread(sizes, Math.Clamp(options.Nodes, 1, sizes.Length));
        return new Job(plan.Channels, placement, goal, options.Engine, options.Timing);
    }

    public ChannelShape ShapeOf(Channel channel)
    {
        int words = Bits.WordCount(channel.Width);
        bool isLocal = Placement[channel.Source] == Placement[channel.Destination];
        return new ChannelShape(words, Timing.FifoDepth ?? (isLocal ? leastDepth : Math.Max(leastDepth, RemoteWords / words)), channel.Preloaded);
    }
}
