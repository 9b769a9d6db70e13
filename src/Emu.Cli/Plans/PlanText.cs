using System.Diagnostics;
using Emu.Cli.Terminal;
using Emu.Planning.Rates;
using Emu.Runtime.Forecasting;

namespace Emu.Cli.Plans;

/// <summary>The findings in words and tables, which the terminal and the report share.</summary>
internal sealed class PlanText(Findings findings)
{
    private const int RowsOnTerminal = 12;
    private const int TimesShown = 6;

    private readonly Assessment plan = findings.Chosen.Assessment;

    public string Title =>
        $"{plan.Design.Scopes[0].Name}: {(IsCut ? Quantity.Count(plan.Plan.Partitions.Length, "partition") : "uncut")}"
        + (plan.Job.Nodes > 1 ? $" on {plan.Job.Nodes} nodes" : "")
        + (IsCut && plan.Job.Timing.LinkDelay > TimeSpan.Zero ? $", {Quantity.Nanoseconds(plan.Job.Timing.LinkDelay.TotalNanoseconds)} of link delay" : "");

    public ImmutableArray<(string Label, string Text)> Facts =>
    [
        ("Predicted rate", Quantity.Rate(plan.CyclesPerSecond) + (IsCut ? $" (uncut: {Quantity.Rate(findings.UncutRate)})" : "")),
        ("Limited by", NameOf(plan.Prediction.Bottleneck)),
        .. plan.Plan.Channels.IsEmpty ? [] : new[] { ("FIFO depth", DepthVerdict), ("FIFO storage", Storage) },
        .. plan.Changes.IsEmpty ? [] : new[] { ("Run-ahead", RunAheadVerdict) },
        ("Costs", Basis),
    ];

    /// <summary>A change costs a sprint about as much as a few exchanges cost lockstep.</summary>
    private string RunAheadVerdict
    {
        get
        {
            var (busiest, share) = plan.Changes.Index().MaxBy(channel => channel.Item);
            double gap = 1 / Math.Max(plan.Changes.Sum(), 1e-9);
            string seen = share == 0
                ? "no channel changed in a short run"
                : $"the busiest channel, {plan.ChannelNames[busiest]}, changes once in {Quantity.Count((long)(1 / share), StepName)}";
            bool pays = gap > 4 * (1 + plan.Plan.Channels.Min(channel => channel.Preloaded.Length));
            return $"{seen}, so a run should {(pays ? "beat" : "stay near")} the prediction, which is for lockstep";
        }
    }

    public Table Loop => new(
        plan.Prediction.IsLoopCritical ? "Critical loop" : "Slowest loop",
        $"{Quantity.Nanoseconds(plan.Prediction.Loop.Sum(hop => hop.Delay))} for {Quantity.Count(plan.Prediction.LoopSteps, StepName)}"
        + (plan.Prediction.IsLoopCritical ? "" : $", but the busiest core needs {Quantity.Nanoseconds(plan.Model.Timing.CoreBound)} for each"),
        [new("time"), new("where", false), new("what", false)],
        [.. plan.Prediction.Loop.Select(RowOf)]);

    public Table Partitions => new(
        "Partitions",
        "",
        [new("name", false), new("node"), new("cells"), new($"per {StepName}"), new("load")],
        [.. ByLoad.Select(partition => new Row(
            [
                plan.PartitionNames[partition],
                $"{plan.Job.Placement[partition] + 1}",
                $"{plan.Plan.Partitions[partition].Netlist.Cells.Length:N0}",
                Quantity.Nanoseconds(plan.Host.Costs[partition]),
                Quantity.Share(plan.LoadOf(partition)),
            ],
            IsCut && CriticalPartitions.Contains(partition)))]);

    public Table Channels => new(
        "Channels",
        "'least' is the cheapest depth for the best rate; 'depth' is what a run of this plan uses",
        [new("name", false), new("bits"), new("lookahead"), new("least"), new("depth"), new("slack"), new("signals", false)],
        [.. plan.Plan.Channels.Index().OrderBy(channel => (!CriticalChannels.Contains(channel.Index), plan.Slacks[channel.Index])).Select(channel => new Row(
            [
                plan.ChannelNames[channel.Index],
                $"{channel.Item.Width}",
                $"{channel.Item.Preloaded.Length}",
                $"{plan.Least.Depths[channel.Index]}",
                $"{plan.Job.Channels[channel.Index].Depth}",
                Quantity.Nanoseconds(plan.Slacks[channel.Index]),
                plan.SignalsOf(channel.Index),
            ],
            CriticalChannels.Contains(channel.Index)))]);

    public Table Schedule => new(
        "Schedule",
        $"with fixed latencies and a core for each partition, "
        + $"{Quantity.Count(plan.Schedule.Firings, StepName)} every {Quantity.Nanoseconds(plan.Schedule.Period)}",
        [new("partition", false), new("finishes at", false)],
        [.. plan.PartitionNames.Select((name, partition) => new Row(
            [name, string.Join(", ", PhasesOf(partition).Take(TimesShown).Select(Quantity.Nanoseconds))
                + (plan.Schedule.Firings > TimesShown ? ", ..." : "")]))]);

    public Table Advice => new(
        "Advice",
        findings.Advice.IsEmpty ? (IsCut ? "no register, cut or depth that was tried gains 5%" : "to try cuts, add --partitions 2,4") : "",
        [new("gives"), new("gain"), new("change", false)],
        [.. findings.Advice.Select(advice => new Row(
            [Quantity.Rate(advice.CyclesPerSecond), $"{Quantity.Digits(advice.CyclesPerSecond / plan.CyclesPerSecond)}x", advice.Change]))]);

    /// <summary>Null when only one plan was asked for.</summary>
    public Table? Comparison => findings.Candidates is [[_]] ? null : new(
        "Comparison",
        "the marked plan is the fastest at the first delay, and is the one shown in full",
        [new("partitions"), new("link delay"), new("rate"), new("to uncut"), new("least FIFO bits"), new("limited by", false)],
        [.. findings.Candidates.SelectMany(delays => delays).Select(candidate => RowOf(candidate.Assessment))]);

    public IEnumerable<int> ByLoad =>
        Enumerable.Range(0, plan.Plan.Partitions.Length).OrderByDescending(plan.LoadOf).ThenByDescending(CriticalPartitions.Contains);

    public HashSet<int> CriticalChannels => field ??= [.. CriticalHops.Where(hop => hop.Kind != HopKind.Step).Select(hop => hop.Index)];

    public HashSet<int> CriticalPartitions => field ??=
    [
        .. CriticalHops.Where(hop => hop.Kind == HopKind.Step).Select(hop => hop.Index),
        .. CriticalChannels.SelectMany(channel => new[] { plan.Plan.Channels[channel].Source, plan.Plan.Channels[channel].Destination }),
    ];

    public bool IsCut => plan.Plan.Partitions.Length > 1;

    /// <summary>No loop is critical when cores are the limit.</summary>
    private ImmutableArray<Hop> CriticalHops => plan.Prediction.IsLoopCritical ? plan.Prediction.Loop : [];

    private string StepName => plan.Design.Timebase.StepsPerCycle == 1 ? "cycle" : "step";

    private string DepthVerdict => plan.DepthCanHelp
        ? $"deeper FIFOs would give {Quantity.Rate(plan.RateAt(plan.Model.BestPeriod))}"
        : plan.Prediction.Bottleneck == Bottleneck.FifoSpace ? "the FIFOs on the critical loop are as deep as Emu makes them" : "no greater depth can help";

    private string Storage =>

        $"{plan.BitsAt(plan.Least.Depths):N0} bits reach the best rate ({(plan.Least.IsCheapest ? "proved the fewest" : "the fewest found")}); "
        + $"{plan.BitsAt(plan.Job.Depths):N0} are used";

    private string Basis => $"for {Quantity.Count(plan.Host.Cores, "core")}, " + findings.Chosen.Engine switch
    {
        null => "estimated from cell counts",
        "interp" => "timed on the interp engine",
        var engine => $"timed on untuned {engine} kernels; a long run computes faster",
    };

    public static string NameOf(Bottleneck bottleneck) => bottleneck switch
    {
        Bottleneck.Compute => "compute",
        Bottleneck.SharedCores => "compute on shared cores",
        Bottleneck.HandOver => "the cost of a hand-over between threads",
        Bottleneck.CombinationalRoundTrip => "a combinational round trip",
        Bottleneck.LinkLatency => "link latency",
        Bottleneck.FifoSpace => "FIFO space",
        _ => throw new UnreachableException($"bottleneck {bottleneck}"),
    };

    /// <summary>When in the period a partition finishes its steps. Zero is the first partition's step after its longest pause.</summary>
    public IEnumerable<double> PhasesOf(int partition)
    {
        var (_, pattern, period) = plan.Schedule;
        double start = pattern[0].Zip(pattern[0].Prepend(pattern[0][^1] - period), (time, before) => (Time: time, Pause: time - before))
            .MaxBy(firing => firing.Pause).Time;
        return pattern[partition].Select(time => (((time - start) % period) + period) % period).Order();
    }

    public override string ToString()
    {
        Table?[] tables = IsCut
            ? [Comparison, Loop, Partitions, plan.Plan.Channels.IsEmpty ? null : Channels, Schedule, Advice]
            : [Comparison, Partitions, Advice];
        string facts = string.Join('\n', Facts.Select(fact => $"  {fact.Label,-16}{fact.Text}"));
        var texts = tables.OfType<Table>().Select(table => table.ToText(table == tables[0] ? int.MaxValue : RowsOnTerminal));
        return string.Join("\n\n", [$"{Title}\n{facts}", .. texts]);
    }

    private Row RowOf(Assessment other) => new(
        [
            $"{other.Plan.Partitions.Length}",
            Quantity.Nanoseconds(other.Job.Timing.LinkDelay.TotalNanoseconds),
            Quantity.Rate(other.CyclesPerSecond),
            Quantity.Share(other.CyclesPerSecond / findings.UncutRate),
            $"{other.BitsAt(other.Least.Depths):N0}",
            NameOf(other.Prediction.Bottleneck),
        ],
        other == plan);

    private Row RowOf(Hop hop) => new(
    [
        Quantity.Nanoseconds(hop.Delay),
        hop.Kind == HopKind.Step ? plan.PartitionNames[hop.Index] : plan.ChannelNames[hop.Index],
        hop.Kind switch
        {
            HopKind.Step => "computes",
            HopKind.Credit => $"a credit returns for {plan.SignalsOf(hop.Index)}",
            HopKind.Question => $"{plan.SignalsOf(hop.Index)}; the next depends on it combinationally",
            _ => plan.SignalsOf(hop.Index),
        },
    ]);
}
