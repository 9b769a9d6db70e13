using Emu.Cluster.V1;
using Emu.Planning;
using Lack = Emu.Cluster.V1.PartitionWait.Types.Lack;

namespace Emu.Cluster.Jobs;

/// <summary>A job's partitions and channels, for whoever watches it. Any thread may call it.</summary>
/// <param name="names">Of each partition.</param>
/// <param name="nodes">Of each partition.</param>
/// <param name="channels">Those of the plan.</param>
internal sealed class JobGraph(ImmutableArray<string> names, ImmutableArray<string> nodes, ImmutableArray<Channel> channels)
{
    /// <summary>In a partition's milliseconds of being watched: enough glances for a share to mean something.</summary>
    private const double LeastWindow = 2000;

    private readonly Lock gate = new();
    private PartitionState[] older = [.. names.Select(_ => new PartitionState())];
    private PartitionState[] newer = [.. names.Select(_ => new PartitionState())];

    /// <summary>Of each partition of a cut job.</summary>
    public ImmutableArray<SiloAddress> Silos { get; init; } = [];

    public JobDetail Describe(long cycles) => new()
    {
        Partitions = { names.Zip(nodes, (name, node) => new PartitionView { Name = name, Node = node, Cycles = cycles, BusyShare = Silos.IsEmpty ? 1 : 0 }) },
        Channels = { channels.Select(channel => new ChannelView { Source = channel.Source, Destination = channel.Destination, Width = channel.Width }) },
    };

    /// <summary>Partitions count their waits from their start, so the shares come from the difference to an earlier look.</summary>
    public JobDetail Describe(PartitionState[] states, Func<long, long> cycleOf)
    {
        var detail = Describe(0);
        foreach (var (view, now, before) in detail.Partitions.Zip(states, Baseline(states)))
        {
            double watched = Math.Max(1, now.Watched - before.Watched);
            view.Cycles = cycleOf(now.Step);
            view.BusyShare = 1;
            foreach (var wait in now.Waits)
            {
                double earlier = before.Waits.FirstOrDefault(old => old.Lack == wait.Lack && old.Channel == wait.Channel)?.Weight ?? 0;
                double share = Math.Clamp((wait.Weight - earlier) / watched, 0, 1);
                view.BusyShare = Math.Max(0, view.BusyShare - share);
                if (wait.Lack == Lack.Token)
                {
                    detail.Channels[wait.Channel].StarvedShare = share;
                }
                else if (wait.Lack == Lack.Room)
                {
                    detail.Channels[wait.Channel].BlockedShare = share;
                }
            }
        }

        return detail;
    }

    private PartitionState[] Baseline(PartitionState[] states)
    {
        lock (gate)
        {
            if (states[0].Watched - newer[0].Watched >= LeastWindow)
            {
                (older, newer) = (newer, states);
            }

            return older;
        }
    }
}
