using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Forecasting;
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

    /// <summary>What one more channel between two nodes adds to a step of each. The message itself is sent anyway.</summary>
    private const double RemoteTokenNanoseconds = 200;

    private const double MostShareOfTies = 0.1;

    /// <summary>What each of two threads loses to a token that passes between them.</summary>
    private const double LocalTokenNanoseconds = 60;

    /// <summary>Preloaded tokens only help if the channels around their loop can take them all.</summary>
    private readonly int leastDepth = LocalDepth + (2 * Channels.Select(channel => channel.Preloaded.Length).DefaultIfEmpty().Max());

    /// <summary>On a node of a standing cluster, the cores that the scheduler lets the job keep busy there.</summary>
    public int? BusyCores { get; init; }

    /// <summary>By their numbers, the partitions that run on FPGAs.</summary>
    public ImmutableSortedDictionary<int, Offload> Offloads { get; init; } = ImmutableSortedDictionary<int, Offload>.Empty;

    /// <summary>The channels that only sprints carry: see <see cref="Planning.Quieting.Hints"/>.</summary>
    public ImmutableArray<Channel> Hints { get; init; } = [];

    /// <summary>Those for which the partitions have ports.</summary>
    public ImmutableArray<Channel> ChannelsAndHints => Channels.AddRange(Hints);

    public int Nodes => Placement.Max() + 1;

    /// <summary>A board cannot go back.</summary>
    public bool RunsAhead => Timing.RunsAhead(Placement.Length, Nodes) && !Channels.IsEmpty && Offloads.IsEmpty;

    public ImmutableArray<int> Depths => [.. Channels.Select(channel => ShapeOf(channel).Depth)];

    public static Job Of(Plan plan, RunGoal goal, RunOptions options) => Headroom.Size(plan, Unsized(plan, goal, options));

    /// <summary>The partitions are placed, and only the channels that a plan file names have their depths.</summary>
    public static Job Unsized(Plan plan, RunGoal goal, RunOptions options)
    {
        double[] costs = [.. plan.Partitions.Select(partition => (double)HostModel.Estimate(partition.Netlist))];

        // The user asked for the work to be spread, so all the ties together may not outweigh a small part of it.
        double tie = Math.Min(RemoteTokenNanoseconds, MostShareOfTies * costs.Sum() / Math.Max(1, plan.Channels.Length));
        var ties = plan.Channels.Select(channel => new Tie(channel.Source, channel.Destination, tie));
        var placement = options.Place?.Invoke(plan) ?? Grouping.Of(costs, ties, Math.Clamp(options.Nodes, 1, costs.Length));
        var job = options.Edits.ApplyTo(new Job(plan.Channels, placement, goal, options.Engine, options.Timing), plan, options);
        return options.Offloads.IsEmpty ? job : job with
        {
            Offloads = options.Offloads.ToImmutableSortedDictionary(NumberOf, offload => offload.SizedFor(job, NumberOf(offload))),
        };

        // The first partition has the top's name, which an instance may have too.
        int NumberOf(Offload offload) => plan.Partitions.Select(partition => partition.Name).ToList().LastIndexOf(offload.Partition);
    }

    /// <summary>The nodes share one machine, and each that has links leaves a core to them.</summary>
    public int CoresOfNode(int machineCores) => BusyCores ?? (Nodes == 1 ? machineCores : (machineCores / Nodes) - 1);

    /// <summary>The channels between the software partitions of a node, by the positions of their ends among those.</summary>
    public ImmutableArray<Tie> TiesWithin(int node)
    {
        var here = Enumerable.Range(0, Placement.Length).Where(partition => Placement[partition] == node && !Offloads.ContainsKey(partition)).ToList();
        return [.. Channels.Where(channel => here.BinarySearch(channel.Source) >= 0 && here.BinarySearch(channel.Destination) >= 0)
            .Select(channel => new Tie(here.BinarySearch(channel.Source), here.BinarySearch(channel.Destination), LocalTokenNanoseconds))];
    }

    /// <exception cref="InvalidDataException">The ports of a partition's netlist are not its channels.</exception>
    public void CheckPorts(int partition, Netlist netlist)
    {
        var incoming = ChannelsAndHints.Where(channel => channel.Destination == partition).Select(channel => channel.Width);
        var outgoing = ChannelsAndHints.Where(channel => channel.Source == partition).Select(channel => channel.Width);
        if (!incoming.SequenceEqual(netlist.Inputs.Select(input => input.Width))
            || !outgoing.SequenceEqual(netlist.Outputs.Select(output => netlist[output.Net].Width)))
        {
            throw new InvalidDataException($"The ports of partition {partition} are not its channels.");
        }
    }

    public bool IsLocal(Channel channel) => Placement[channel.Source] == Placement[channel.Destination];

    /// <summary>The depth at which a channel's transport works in full batches.</summary>
    public int BatchDepthOf(Channel channel) => IsLocal(channel) ? leastDepth : Math.Max(leastDepth, RemoteWords / Bits.WordCount(channel.Width));

    public ChannelShape ShapeOf(Channel channel) =>
        new(Bits.WordCount(channel.Width), channel.Depth ?? Timing.FifoDepth ?? BatchDepthOf(channel), channel.Preloaded);
}
