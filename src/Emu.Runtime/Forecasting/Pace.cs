using Emu.Planning.Rates;
using Emu.Runtime.Hosting;
using Emu.Runtime.RunAhead;

namespace Emu.Runtime.Forecasting;

/// <summary>What a partition did with its time.</summary>
/// <param name="StepNanoseconds">What its engine took for a step, toward the end of the run.</param>
/// <param name="Waits">What it lacked the rest of the time.</param>
internal sealed record Activity(double StepNanoseconds, ImmutableArray<Wait> Waits)
{
    public Tally Ahead { get; init; }
}

/// <summary>How fast a cut run went, beside what the rate model makes of the kernel costs that the run measured.</summary>
/// <param name="Job">What ran.</param>
/// <param name="Activities">One for each partition.</param>
/// <param name="Steps">How far it went.</param>
/// <param name="Duration">How long that took.</param>
internal sealed record Pace(Job Job, ImmutableArray<Activity> Activities, long Steps, TimeSpan Duration)
{
    public int StepsPerCycle { get; init; } = 1;

    /// <summary>The steps that were taken by running ahead.</summary>
    public long StepsAhead => Activities.Min(activity => activity.Ahead.Steps);

    /// <summary>Of those, how many there were for each report of the partition that made most.</summary>
    public double StepsPerExchange => (double)StepsAhead / Math.Max(1, Activities.Max(activity => activity.Ahead.Reports));

    /// <summary>The share of all steps taken while running ahead that were thrown away or taken twice.</summary>
    public double WastedShare =>
        Activities.Sum(activity => activity.Ahead.Work) is > 0 and long work ? 1 - ((double)Activities.Sum(activity => activity.Ahead.Steps) / work) : 0;

    public Prediction Predict()
    {
        var ports = Job.Channels.SelectMany(channel => new[] { channel.Source, channel.Destination }).ToLookup(partition => partition);
        var costs = Activities.Select((activity, partition) => 1 + (long)activity.StepNanoseconds + (HostModel.NanosecondsPerPort * ports[partition].Count()));
        return new HostModel(Job, [.. costs], LinkCosts.Typical, Environment.ProcessorCount).ToRateModel().Predict(Job.Depths);
    }

    /// <summary>The share of the run in which a partition's engine was at work.</summary>
    public double BusyShareOf(int partition) => Math.Min(1, Activities[partition].StepNanoseconds * Steps / Math.Max(1, Duration.TotalNanoseconds));

    /// <summary>The longest first, with weights that are shares of the run.</summary>
    public ImmutableArray<Wait> WaitsOf(int partition)
    {
        var waits = Activities[partition].Waits;
        double scale = (1 - BusyShareOf(partition)) / waits.Sum(wait => wait.Weight);
        return [.. waits.Select(wait => wait with { Weight = wait.Weight * scale }).OrderByDescending(wait => wait.Weight)];
    }
}
