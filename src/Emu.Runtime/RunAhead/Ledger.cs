using Emu.Planning;

namespace Emu.Runtime.RunAhead;

/// <summary>
/// Proves steps final. Take each partition's latest report. Up to the least step reached, and short of any revision that its
/// destination had not yet seen, every partition read exactly the tokens that the others sent. A design has only one such history.
/// </summary>
internal sealed class Ledger(int partitions, ImmutableArray<Channel> channels, long first)
{
    private readonly long[] counts = new long[partitions];
    private readonly long[] reached = [.. Enumerable.Repeat(first, partitions)];
    private readonly List<Unseen> unseen = [];

    /// <summary>For each partition, how many of its reports have been entered.</summary>
    public ReadOnlySpan<long> Counts => counts;

    /// <summary>The steps that no later report can take back.</summary>
    public long Proved { get; private set; } = first;

    public long ReachedBy(int partition) => reached[partition];

    /// <summary>Whether all the reports that this one acts on have been entered. If not, they are on their way.</summary>
    public bool CanEnter(Report report)
    {
        for (int partition = 0; partition < counts.Length; partition++)
        {
            if (partition != report.Sender && report.Seen[partition] > counts[partition])
            {
                return false;
            }
        }

        return true;
    }

    public void Enter(Report report)
    {
        long serial = ++counts[report.Sender];
        reached[report.Sender] = report.Reached;
        unseen.RemoveAll(revision => revision.Destination == report.Sender && revision.Serial <= report.Seen[revision.Source]);
        foreach (var revision in report.Revisions)
        {
            unseen.Add(new Unseen(report.Sender, serial, channels[revision.Channel].Destination, revision.First));
        }

        long agreed = reached.Min();
        foreach (var revision in unseen)
        {
            agreed = Math.Min(agreed, revision.First);
        }

        Proved = Math.Max(Proved, agreed);
    }

    /// <summary>How many reports a partition has made since its oldest that still awaits an answer, that one included.</summary>
    public long UnansweredOf(int partition)
    {
        foreach (var revision in unseen)
        {
            if (revision.Source == partition)
            {
                return counts[partition] - revision.Serial + 1;
            }
        }

        return 0;
    }

    private readonly record struct Unseen(int Source, long Serial, int Destination, long First);
}
