using Emu.Fpga.Platforms;
using Emu.Planning.Lookahead;
using Emu.Runtime.Forecasting;

namespace Emu.Fpga.Mapping;

/// <summary>How good a mapping is. Less is better, and the earlier fields count first.</summary>
/// <param name="Excess">By how much it breaks its limits. Zero if it fits.</param>
/// <param name="Period">Host cycles for a step.</param>
/// <param name="Fullest">The utilisation of the fullest device.</param>
/// <param name="Traffic">The bits that cross, times the links that they cross.</param>
internal readonly record struct Score(double Excess, long Period, double Fullest, long Traffic)
{
    public bool Beats(Score other) => (Excess, Period, Fullest, Traffic).CompareTo((other.Excess, other.Period, other.Fullest, other.Traffic)) < 0;
}

/// <summary>
/// Scores the ways to place blocks, quickly enough to search. A step is taken to last as long as its slowest chain of crossings,
/// with no lookahead. Placing one more block never lowers a score, so that of a part of a mapping bounds the whole.
/// It keeps its working arrays, and so serves one thread.
/// </summary>
internal sealed class MappingModel
{
    public const int Unplaced = -1;

    /// <summary>The registers at the two ends of a lane.</summary>
    private const int EndCycles = 2;

    /// <summary>A device counts as used if it holds a block with at least this share of the heaviest's weight.</summary>
    private const double LeastAnchor = 0.1;

    /// <summary>More than any other fault, so that a mapping that fails still uses all devices, and shows what they lack.</summary>
    private const double IdleExcess = 1e6;

    private readonly int[]?[][] routes;
    private readonly Footprint[] usable;
    private readonly bool[] isInLoop;
    private readonly bool[] isAnchor;
    private readonly long mostSoftware;
    private readonly int kinds;
    private readonly int[] twins;
    private readonly long[] turns;
    private readonly long[] cycles;
    private readonly Footprint[] used;
    private readonly bool[] isUsed;
    private readonly bool[] talks;
    private readonly long[] linkBits;
    private readonly long[] linkLanes;
    private readonly long[] arrivals;

    public MappingModel(Platform platform, BlockGraph graph, double softwareShare)
    {
        Platform = platform;
        Graph = graph;
        routes = [.. platform.Devices.Select((_, device) => platform.RoutesFrom(device))];
        usable = [.. platform.Devices.Select((_, device) => platform.UsableOf(device))];
        isInLoop = PartitionLoops.Mark(graph.Channels);
        Weights = [.. graph.Blocks.Select(block => block.Place == Platform.Software ? 0 : block.Alone.ShareOf(usable[0]))];
        double heaviest = Math.Min(1, Weights.Max());
        isAnchor = [.. graph.Blocks.Zip(Weights, (block, weight) => block.Place is not null || weight >= LeastAnchor * heaviest)];
        mostSoftware = (long)(softwareShare * graph.Blocks.Sum(block => block.Cells))
            + graph.Blocks.Where(block => block.Place == Platform.Software).Sum(block => block.Cells);
        Choices = [.. graph.Blocks.Select(block => Enumerable.Range(0, Software + 1).Where(place => Admits(block, place)).ToImmutableArray())];
        kinds = graph.Blocks.Max(block => block.Kind) + 1;
        twins = new int[Software * kinds];
        used = new Footprint[Software + 1];
        (turns, cycles, isUsed) = (new long[Software + 1], new long[Software + 1], new bool[Software + 1]);
        talks = new bool[Software * Software];
        (linkBits, linkLanes) = (new long[platform.Links.Length], new long[platform.Links.Length]);
        arrivals = new long[graph.Channels.Length];

        bool Admits(Block block, int place) => (block.Place, place == Software) switch
        {
            (null, true) => !block.NeedsHardware && block.Cells <= mostSoftware,
            (null, false) => true,
            (var name, true) => name == Platform.Software,
            (var name, false) => name == platform.Devices[place].Name,
        };
    }

    public Platform Platform { get; }

    public BlockGraph Graph { get; }

    /// <summary>The place that stands for software. Those below it are the devices.</summary>
    public int Software => Platform.Devices.Length;

    /// <summary>For each block, the share of a device that it takes.</summary>
    public ImmutableArray<double> Weights { get; }

    /// <summary>For each block, where it may go.</summary>
    public ImmutableArray<ImmutableArray<int>> Choices { get; }

    /// <summary>What a mapping's blocks take of each device, without the ends of their channels.</summary>
    public ImmutableArray<Footprint> BlocksOn(int[] places)
    {
        Load(places);
        return [.. used];
    }

    /// <summary>What a mapping takes of each device, with the least FIFOs.</summary>
    public ImmutableArray<Footprint> UsageOf(int[] places)
    {
        Load(places);
        Connect(places);
        return [.. used];
    }

    /// <summary>Whether a mapping leaves a device without work.</summary>
    public bool LeavesIdle(int[] places) => Load(places).Idle > 0;

    public Score ScoreOf(int[] places)
    {
        var (idle, softwareCells) = Load(places);
        double excess = (IdleExcess * idle) + (softwareCells > mostSoftware ? (double)softwareCells / mostSoftware : 0);
        excess += Connect(places);
        double fullest = 0;
        for (int device = 0; device < Software; device++)
        {
            double share = used[device].ShareOf(usable[device]);
            fullest = Math.Max(fullest, share);
            excess += Math.Max(0, share - 1);
        }

        return new Score(excess, PeriodOf(places), fullest, linkBits.Sum());
    }

    /// <summary>Places the blocks alone, and returns how many devices have no work, and how many cells stay in software.</summary>
    private (int Idle, long SoftwareCells) Load(int[] places)
    {
        Array.Fill(used, Overhead.Fixed);
        Array.Fill(cycles, 1);
        Array.Clear(twins);
        Array.Clear(turns);
        Array.Clear(isUsed);
        long softwareCells = 0;
        int idle = Software;
        for (int index = 0; index < places.Length; index++)
        {
            var (block, place) = (Graph.Blocks[index], places[index]);
            idle -= isAnchor[index] && place != Software && (place == Unplaced || !isUsed[place]) ? 1 : 0;
            softwareCells += place == Software ? block.Cells : 0;
            if (place != Unplaced && place != Software)
            {
                int count = block.Further is null ? 1 : ++twins[(place * kinds) + block.Kind];
                used[place] += count > 1 ? block.Further!.Value : block.Alone;
                turns[place] = Math.Max(turns[place], count > 1 ? count : 0);
                cycles[place] = Math.Max(cycles[place], block.Cycles);
                isUsed[place] |= isAnchor[index];
            }
        }

        cycles[Software] = Platform.CyclesIn(softwareCells * HostModel.NanosecondsPerCell);
        return (Math.Max(0, idle), softwareCells);
    }

    private static bool Crosses(int from, int to) => from != to && from != Unplaced && to != Unplaced;

    /// <summary>Loads the links, and returns how many channels have no route, and how many pins are lacking.</summary>
    private long Connect(int[] places)
    {
        Array.Clear(talks);
        Array.Clear(linkBits);
        Array.Clear(linkLanes);
        long lacking = 0;
        foreach (var channel in Graph.Channels)
        {
            var (from, to) = (places[channel.Source], places[channel.Destination]);
            if (!Crosses(from, to))
            {
                continue;
            }

            bool isWithHost = from == Software || to == Software;
            used[from] += Overhead.OfOutput(channel.Width, isWithHost);
            used[to] += Overhead.OfInput(Platform.Family, channel.Width, 2, isWithHost);
            if (!isWithHost)
            {
                int lanes = talks[(from * Software) + to] ? 0 : 1;
                talks[(from * Software) + to] = true;
                lacking += routes[from][to] is null ? 1 : 0;
                foreach (int link in routes[from][to] ?? [])
                {
                    linkBits[link] += channel.Width + lanes;
                    linkLanes[link] += lanes;
                }
            }
        }

        for (int link = 0; link < linkLanes.Length; link++)
        {
            lacking += Math.Max(0, (2 * linkLanes[link]) - Platform.Links[link].Pins);
        }

        return lacking;
    }

    private long PeriodOf(int[] places)
    {
        long period = 0;
        for (int place = 0; place <= Software; place++)
        {
            cycles[place] *= turns[place] + 1;
            period = Math.Max(period, cycles[place]);
        }

        for (int index = 0; index < arrivals.Length; index++)
        {
            var channel = Graph.Channels[index];
            var (from, to) = (places[channel.Source], places[channel.Destination]);
            arrivals[index] = 0;
            foreach (int need in channel.Needs)
            {
                arrivals[index] = Math.Max(arrivals[index], arrivals[need]);
            }

            if (Crosses(from, to))
            {
                var (beats, latency) = CrossingOf(from, to, channel.Width);
                arrivals[index] += isInLoop[index] ? beats + latency : 0;
                period = Math.Max(period, Math.Max(beats, arrivals[index] + cycles[to]));
            }
        }

        return period;
    }

    private (long Beats, long Latency) CrossingOf(int from, int to, int width)
    {
        if (from == Software || to == Software)
        {
            return (Platform.HostBeats(width), Platform.CyclesIn(Platform.Host.Nanoseconds));
        }

        (long Beats, long Latency) crossing = (1, EndCycles);
        foreach (int link in routes[from][to] ?? [])
        {
            long pins = Math.Max(1, Platform.Links[link].Pins - linkLanes[link]);
            crossing = (Math.Max(crossing.Beats, (linkBits[link] + pins - 1) / pins), crossing.Latency + Platform.Links[link].Latency);
        }

        return crossing;
    }
}
