using Emu.Cli.Terminal;
using Emu.Planning.Rates;
using Emu.Runtime;
using Emu.Runtime.Forecasting;

namespace Emu.Cli.Plans;

/// <summary>After a cut run: measured against predicted, and where each partition waited.</summary>
internal sealed class PaceReport
{
    private const int MostRows = 8;
    private const int MostWaits = 2;
    private const double LeastShareShown = 0.01;

    private readonly ImmutableArray<string> partitions;

    private PaceReport(RunResult run, Pace pace)
    {
        Pace = pace;
        partitions = [.. run.Partitions.Select(partition => partition.Name)];
        ChannelNames = Planning.ChannelNames.Of(pace.Job.Channels, partitions);
        Prediction = pace.Predict();
        MeasuredRate = pace.Steps / pace.Duration.TotalSeconds / pace.StepsPerCycle;
    }

    public Pace Pace { get; }

    public ImmutableArray<string> ChannelNames { get; }

    public Prediction Prediction { get; }

    public double MeasuredRate { get; }

    public double PredictedRate => Prediction.CyclesPerSecond(Pace.StepsPerCycle);

    /// <summary>Null unless the run was cut, and took a step.</summary>
    public static PaceReport? Of(RunResult? run) => run?.Pace is { Steps: > 0, Duration.Ticks: > 0 } pace ? new PaceReport(run, pace) : null;

    /// <summary>The model and the waits are those of lockstep, so they say little of a run that mostly ran ahead.</summary>
    public override string ToString() => Pace.StepsAhead > Pace.Steps / 2 ? DescribeRunAhead() : DescribeLockstep();

    private string DescribeRunAhead() =>
        $"Measured {Quantity.Rate(MeasuredRate)}, against {Quantity.Rate(PredictedRate)} predicted for lockstep\n"
        + $"Ran ahead in {Quantity.Share((double)Pace.StepsAhead / Pace.Steps)} of the cycles: "
        + $"{Pace.StepsPerExchange / Pace.StepsPerCycle:N0} cycles for each exchange, and {Quantity.Share(Pace.WastedShare)} of the work thrown away";

    private string DescribeLockstep() => new Table(
        $"Measured {Quantity.Rate(MeasuredRate)}",
        $"{Quantity.Share(MeasuredRate / PredictedRate)} of the predicted {Quantity.Rate(PredictedRate)}, limited by {PlanText.NameOf(Prediction.Bottleneck)}",
        [new("partition", false), new("busy"), new("waited for", false)],
        [.. Enumerable.Range(0, partitions.Length).OrderByDescending(Pace.BusyShareOf).Select(partition => new Row(
        [
            partitions[partition],
            Quantity.Share(Pace.BusyShareOf(partition)),
            string.Join("; ", Pace.WaitsOf(partition).Where(wait => wait.Weight >= LeastShareShown).Take(MostWaits).Select(Describe)),
        ]))]).ToText(MostRows);

    private string Describe(Wait wait) => $"{Quantity.Share(wait.Weight)} " + wait.Kind switch
    {
        WaitKind.Token => $"tokens on {ChannelNames[wait.Channel]}",
        WaitKind.Room => $"room on {ChannelNames[wait.Channel]}",
        _ => "its turn on a core",
    };
}
