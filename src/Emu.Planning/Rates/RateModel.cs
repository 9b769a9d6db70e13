using Emu.Netlists;
using Emu.Planning.Sizing;

namespace Emu.Planning.Rates;

/// <summary>
/// A plan as a timed marked graph. The first nodes are the partitions, which fire when they finish a step; then comes one
/// for each channel, which fires when a token is sent. A depth counts the tokens that fit beyond the preloaded ones.
/// </summary>
internal sealed class RateModel
{
    public const int MostDepth = 1 << 16;

    /// <summary>Sizing gives no channel more than 8 MiB.</summary>
    private const int MostWords = 1 << 20;

    private readonly List<Arc> arcs = [];
    private readonly List<Hop[]> hopsOfArc = [];
    private readonly List<int>[] tokenArcs;
    private readonly FifoSizer sizer;

    public RateModel(ImmutableArray<Channel> channels, PlanTiming timing)
    {
        Channels = channels;
        Timing = timing;
        tokenArcs = [.. channels.Select(_ => new List<int>())];
        foreach (var (partition, cost) in timing.Costs.Index())
        {
            Add(partition, partition, 1, new Hop(HopKind.Step, partition, cost));
        }

        ImmutableArray<Fifo> fifos = [.. channels.Select(Connect)];
        sizer = new FifoSizer(new MarkedGraph(timing.Costs.Length + channels.Length, [.. arcs]), fifos, new Ratio(timing.CoreBound));
    }

    public ImmutableArray<Channel> Channels { get; }

    public PlanTiming Timing { get; }

    /// <summary>The period that no depth improves on.</summary>
    public Ratio BestPeriod => sizer.Target;

    public static int MostDepthOf(Channel channel) => Math.Clamp(MostWords / Bits.WordCount(channel.Width), 1, MostDepth);

    /// <summary>Depths that reach <see cref="BestPeriod"/>, found at once. They are the cheapest unless channels can trade room.</summary>
    public FifoSizes SufficientDepths() => sizer.Sufficient();

    /// <summary>The depths that reach <see cref="BestPeriod"/> with the fewest bits. It may load the solver.</summary>
    public FifoSizes CheapestDepths(CancellationToken cancellation = default) => sizer.Cheapest(cancellation);

    public Prediction Predict(ImmutableArray<int> depths)
    {
        // Where a loop of credits only ties with another loop, depth is not to blame.
        var circuit = sizer.With(depths).CriticalCircuit()!;
        var unbounded = sizer.With([.. depths.Select(_ => int.MaxValue)]).CriticalCircuit()!;
        circuit = circuit.Period > unbounded.Period ? circuit : unbounded;

        var cores = new Ratio(Timing.CoreBound);
        int first = circuit.Arcs.IndexOf(circuit.Arcs.MinBy(arc => arcs[arc].From));
        ImmutableArray<Hop> loop = [.. circuit.Arcs[first..].Concat(circuit.Arcs[..first]).SelectMany(arc => hopsOfArc[arc])];
        var shared = Timing.SparesCores ? Bottleneck.HandOver : Bottleneck.SharedCores;
        var bottleneck = cores > circuit.Period ? shared : KindOf(loop);
        return new Prediction(Ratio.Max(circuit.Period, cores), bottleneck, loop, circuit.Tokens);
    }

    /// <summary>For each channel, the nanoseconds by which its tokens could come later at no cost to the rate.</summary>
    public ImmutableArray<double> Slacks(ImmutableArray<int> depths)
    {
        var potentials = new Potentials(sizer.With(depths), Predict(depths).Period);
        return [.. tokenArcs.Select(potentials.Slack)];
    }

    /// <summary>When each partition finishes its steps if every link keeps its latency: as soon as it can, or else evenly.</summary>
    public Schedule ScheduleOf(ImmutableArray<int> depths)
    {
        var graph = sizer.With(depths);
        var prediction = Predict(depths);
        var schedule = (prediction.IsLoopCritical ? Schedule.Earliest(graph) : null) ?? Schedule.Even(graph, prediction.Period);
        return schedule with { LeadIn = schedule.LeadIn[..Timing.Costs.Length], Pattern = schedule.Pattern[..Timing.Costs.Length] };
    }

    private static Bottleneck KindOf(ImmutableArray<Hop> loop) => loop switch
    {
        _ when loop.Any(hop => hop.Kind == HopKind.Credit) => Bottleneck.FifoSpace,
        _ when loop.Sum(hop => hop.Kind == HopKind.Step ? hop.Delay : -hop.Delay) > 0 => Bottleneck.Compute,
        _ when loop.Any(hop => hop.Kind == HopKind.Question) => Bottleneck.CombinationalRoundTrip,
        _ => Bottleneck.LinkLatency,
    };

    private int NodeOf(int channel) => Timing.Costs.Length + channel;

    private Fifo Connect(Channel channel, int number)
    {
        int send = NodeOf(number);
        var (source, destination, width, needs) = channel;

        // A token needs the new state and the tokens that it is computed from. Both ends need it to finish their step.
        Add(source, send, 1);
        foreach (int need in needs)
        {
            tokenArcs[need].Add(Add(NodeOf(need), send, Channels[need].Preloaded.Length, Crossing(HopKind.Question, need)));
        }

        Add(send, source, 0, StepOf(source));
        tokenArcs[number].Add(Add(send, destination, channel.Preloaded.Length, Crossing(HopKind.Token, number), StepOf(destination)));
        return new Fifo(Add(destination, send, 1, Crossing(HopKind.Credit, number)), width, 1, MostDepthOf(channel));

        Hop StepOf(int partition) => new(HopKind.Step, partition, Timing.Costs[partition]);

        Hop Crossing(HopKind kind, int index) => new(kind, index, Timing.Latencies[index]);
    }

    private int Add(int from, int to, int tokens, params Hop[] hops)
    {
        arcs.Add(new Arc(from, to, tokens, hops.Sum(hop => hop.Delay)));
        hopsOfArc.Add(hops);
        return arcs.Count - 1;
    }
}
