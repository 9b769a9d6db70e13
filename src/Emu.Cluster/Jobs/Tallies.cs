using Emu.Cluster.V1;
using Emu.Netlists;
using Emu.Runtime.Checkers;

namespace Emu.Cluster.Jobs;

/// <summary>Carries the counts of a job's handshakes from one attempt to the next, and to its client.</summary>
internal static class Tallies
{
    /// <summary>Null if there is nothing to count, or if the checkpoint lacks the counts so far.</summary>
    public static HandshakeCounts? Resume(Netlist design, StoredCheckpoint? checkpoint)
    {
        var counts = new HandshakeCounts(design);
        if (counts.All.IsEmpty || (checkpoint is not null && checkpoint.Handshakes.Count != counts.All.Length))
        {
            return null;
        }

        foreach (var (count, tally) in counts.All.Zip(checkpoint?.Handshakes ?? []))
        {
            count.Transfers = tally.Transfers;
            count.Stalls = tally.Stalls;
        }

        return counts;
    }

    public static IEnumerable<HandshakeTally> Of(HandshakeCounts? counts) =>
        (counts?.All ?? []).Select(count => new HandshakeTally { Name = count.Name, Transfers = count.Transfers, Stalls = count.Stalls });

    public static HandshakeCount ToCount(HandshakeTally tally) => new(tally.Name) { Transfers = tally.Transfers, Stalls = tally.Stalls };
}
