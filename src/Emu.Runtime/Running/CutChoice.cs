using Emu.Kernels;
using Emu.Netlists;
using Emu.Planning.Partitioning;

namespace Emu.Runtime.Running;

/// <summary>Finds the cut that a run's options ask for: by hand, or automatic and balanced by measured activity.</summary>
internal static class CutChoice
{
    public static Division Divide(Netlist design, RunOptions options, EngineFactory engines, CancellationToken cancellation = default)
    {
        if (options.Assignment is { } chosen)
        {
            return new Division(design, chosen);
        }

        if (options.Partitions == 1)
        {
            return Division.ByHand(design, options.Cut);
        }

        Division division;
        using (options.Reporter.Working("choosing the cut"))
        {
            var activity = TrialRun.Measure(design, engines, cancellation);
            var request = new PartitionRequest(options.Partitions)
            {
                Pins = options.Pins,
                CellCosts = activity.Costs,
                CellChanges = options.Timing.RunsAhead(options.Partitions, options.Nodes) ? activity.Changes : [],
                Hop = (options.Nodes > 1 ? PartitionRequest.NodeHop : PartitionRequest.ThreadHop) + options.Timing.LinkDelay.TotalNanoseconds,
            };
            division = Partitioner.Divide(design, request, cancellation);
        }

        foreach (var notice in division.Notices)
        {
            options.Reporter.Report(notice);
        }

        return division;
    }
}
