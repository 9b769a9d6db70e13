using Emu.Netlists;
using Emu.Planning;
using Emu.Planning.Rates;
using Emu.Planning.Sizing;
using Emu.Runtime.Hosting;

namespace Emu.Runtime.Forecasting;

/// <summary>A plan on a host: its FIFOs sized, and its rate predicted.</summary>
internal sealed class Assessment
{
    /// <param name="design">The netlist that was cut.</param>
    /// <param name="plan">Its parts.</param>
    /// <param name="host">Its job is from <see cref="Job.Unsized"/>. Depths that the user set are kept.</param>
    /// <param name="cancellation">Gives up sizing.</param>
    public Assessment(Netlist design, Plan plan, HostModel host, CancellationToken cancellation = default)
    {
        Design = design;
        Plan = plan;
        Model = host.ToRateModel();
        Least = Model.CheapestDepths(cancellation);
        Host = host with { Job = Headroom.Add(host.Job, Least.Depths, Model.BestPeriod) };
        Prediction = Model.Predict(Job.Depths);
        PartitionNames = [.. plan.Partitions.Select(partition => partition.Name)];
        ChannelNames = Planning.ChannelNames.Of(plan.Channels, PartitionNames);
        Signals = new SignalNames(design);
    }

    public Netlist Design { get; }

    public Plan Plan { get; }

    public HostModel Host { get; }

    /// <summary>With the depths that a run of this plan uses.</summary>
    public Job Job => Host.Job;

    public RateModel Model { get; }

    /// <summary>The cheapest depths that reach the best rate on links that never vary.</summary>
    public FifoSizes Least { get; }

    /// <summary>For lockstep.</summary>
    public Prediction Prediction { get; }

    /// <summary>For each channel, the share of steps in which its token changes. Empty unless it was measured.</summary>
    public ImmutableArray<double> Changes { get; init; } = [];

    public ImmutableArray<string> PartitionNames { get; }

    public ImmutableArray<string> ChannelNames { get; }

    public SignalNames Signals { get; }

    public double CyclesPerSecond => RateAt(Prediction.Period);

    public bool DepthCanHelp => Model.BestPeriod < Prediction.Period;

    public ImmutableArray<double> Slacks => field.IsDefault ? field = Model.Slacks(Job.Depths) : field;

    public Schedule Schedule => field ??= Model.ScheduleOf(Job.Depths);

    public double RateAt(Ratio period) => 1e9 / period.Value / Design.Timebase.StepsPerCycle;

    /// <summary>The share of the time in which a partition computes.</summary>
    public double LoadOf(int partition) => Host.Costs[partition] / Prediction.Period.Value;

    public string SignalsOf(int channel) => Signals.Describe(Plan.Channels[channel]);

    /// <summary>The storage of all FIFOs at some depths, preloaded tokens included.</summary>
    public long BitsAt(ImmutableArray<int> depths) =>
        Plan.Channels.Zip(depths, (channel, depth) => (long)channel.Width * (depth + channel.Preloaded.Length)).Sum();
}
